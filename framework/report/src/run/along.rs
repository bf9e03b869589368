//! A quantity along a side, as a plot and as a table.

use crate::figure::{Axis, Chart, Scale, Series, Style};
use crate::page::Plot;
use crate::{Coordinate, Profile, Station, sheet};

/// A peak on less than this share of the length is narrower than a pixel.
const NARROW: f64 = 1e-3;

pub(super) fn plot(Profile { sides, field, against, chains }: &Profile) -> Plot {
    let (label, abscissa): (_, fn(&Station) -> f64) = match against {
        Coordinate::Arc => ("arc length", |station| station.arc),
        Coordinate::X => ("x", |station| station.point[0]),
        Coordinate::Y => ("y", |station| station.point[1]),
    };
    let [low, high] = limits(chains);
    let is_shown = |station: &Station| (low..=high).contains(&station.value);
    let style = |index| Style { marker: None, ..Style::nth(index) };
    let series = chains.iter().enumerate().map(|(index, chain)| {
        let point = |station| [abscissa(station), if is_shown(station) { station.value } else { f64::NAN }];
        Series { points: chain.iter().map(point).collect(), style: style(index) }
    });
    let starts = chains.iter().enumerate().take(Style::COLOURS).filter_map(|(index, chain)| {
        let [x, y] = chain.first()?.point.map(|at| at as f32);
        Some((format!("from ({x}, {y})"), style(index)))
    });
    let (x, y) = (Axis::new(label, Scale::Linear), Axis::new(field, Scale::Linear));
    let chart = Chart { x, y, series: series.collect(), legend: vec![starts.collect()] };
    let mut caption = format!("The field {field} along {sides}, with the domain on the left.");
    if !chains.iter().flatten().all(is_shown) {
        caption += " Values far beyond the rest are only in the table.";
    }
    Plot { name: format!("along-{sides}-{field}"), caption, svg: chart.svg() }
}

/// The range of the values but for narrow peaks, widened each way by its own length: a singular point must not use up
/// the axis.
fn limits(chains: &[Vec<Station>]) -> [f64; 2] {
    let steps = chains.iter().flat_map(|chain| chain.windows(2));
    let steps = steps.flat_map(|pair| [0, 1].map(|end| (pair[end].value, pair[1].arc - pair[0].arc)));
    let mut steps: Vec<_> = steps.filter(|(value, _)| value.is_finite()).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = steps.iter().map(|(_, length)| length).sum();
    let quantile = |share: f64| {
        let mut sum = 0.0;
        let step = steps.iter().find(|(_, length)| {
            sum += length;
            sum >= share * total
        });
        step.map_or(f64::NAN, |&(value, _)| value)
    };
    let (low, high) = (quantile(NARROW), quantile(1.0 - NARROW));
    if high > low { [2.0 * low - high, 2.0 * high - low] } else { [f64::MIN, f64::MAX] }
}

pub(super) fn csv(profile: &Profile) -> String {
    let header = ["chain", "arc", "x", "y", &profile.field].map(sheet::text).to_vec();
    let rows = profile.chains.iter().enumerate().flat_map(|(index, chain)| {
        chain.iter().map(move |&Station { arc, point: [x, y], value }| {
            std::iter::once(index.to_string())
                .chain([arc, x, y, value].map(|cell| format!("{cell:?}")))
                .collect()
        })
    });
    sheet::write(std::iter::once(header).chain(rows))
}
