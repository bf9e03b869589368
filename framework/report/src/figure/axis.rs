//! Axes: their ranges, ticks and frame.

use hpdpg_mesh::Point;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, FONT, fitted, text_width};
use super::style::INK;
use crate::curves::range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    /// Linear with whole ticks.
    Count,
    /// Linear in the cube root, which the ticks show.
    CubeRoot,
    Log,
    /// Logarithmic, for ratios from 1 up.
    Factor,
    /// Linear, from 0 to 100.
    Percent,
}

impl Scale {
    /// The coordinate in which the axis is linear; not finite for a value that cannot be shown.
    pub fn coordinate(self, value: f64) -> f64 {
        match self {
            Self::Log | Self::Factor => value.log10(),
            // The span of larger values would overflow.
            _ if value.abs() > 1e300 => f64::NAN,
            Self::CubeRoot => value.cbrt(),
            Self::Linear | Self::Count | Self::Percent => value,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub label: String,
    pub scale: Scale,
}

impl Axis {
    pub fn new(label: &str, scale: Scale) -> Self {
        Self { label: label.into(), scale }
    }
}

pub(super) struct Tick {
    pub at: f64,
    text: String,
    exponent: Option<String>,
}

impl Tick {
    const EXPONENT_FONT: f64 = 0.75 * FONT;

    fn exponent_width(&self) -> f64 {
        self.exponent.as_ref().map_or(0.0, |exponent| text_width(exponent, Self::EXPONENT_FONT))
    }

    pub fn width(&self) -> f64 {
        text_width(&self.text, FONT) + self.exponent_width()
    }

    pub fn draw(&self, canvas: &Canvas, [x, y]: Point, align: HPos) {
        let Some(exponent) = &self.exponent else { return canvas.text(&self.text, [x, y], FONT, align) };
        let joint = match align {
            HPos::Left => x + self.width(),
            HPos::Center => x + self.width() / 2.0,
            HPos::Right => x,
        } - self.exponent_width();
        canvas.text(&self.text, [joint, y], FONT, HPos::Right);
        canvas.text(exponent, [joint + 0.5, y - 0.42 * FONT], Self::EXPONENT_FONT, HPos::Left);
    }
}

/// An axis fitted to its data, in the scale's coordinate.
pub(super) struct Ruler {
    pub range: [f64; 2],
    pub ticks: Vec<Tick>,
    minor_ticks: Vec<f64>,
}

impl Ruler {
    /// Covers the coordinates with a margin, if any is finite.
    pub fn around(scale: Scale, coordinates: impl Iterator<Item = f64>) -> Option<Self> {
        let [low, high] = range(coordinates)?;
        match scale {
            Scale::Log => return Some(Self::logarithmic((low - 0.02).floor(), (high + 0.02).ceil())),
            Scale::Factor => return Some(Self::factors(high)),
            Scale::Percent => return Some(Self::linear([-3.0, 103.0], 8.0, 0.0)),
            Scale::Linear | Scale::Count | Scale::CubeRoot => {}
        }
        let size = low.abs().max(high.abs()).max(if scale == Scale::Linear { 1e-280 } else { 1.0 });
        let margin = if high - low > 1e-9 * size { 0.04 * (high - low) } else { (0.1 * size).max(1.0) };
        let least_step = if scale == Scale::Count { 1.0 } else { 0.0 };
        Some(Self::linear([low - margin, high + margin], 8.0, least_step))
    }

    /// At most `intervals` steps of 1, 2 or 5 times a power of ten, over a range of positive length.
    pub fn linear([low, high]: [f64; 2], intervals: f64, least_step: f64) -> Self {
        let rough = ((high - low) / intervals).max(least_step);
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= rough).unwrap_or(10.0) * decade;
        let last_digit = (step.log10() + 1e-9).floor();
        let first_digit = low.abs().max(high.abs()).log10().floor();
        let text = |at: f64| match at {
            0.0 => "0".to_owned(),
            _ if (-3.0..7.0).contains(&first_digit) => format!("{at:.*}", -last_digit as usize),
            _ => format!("{at:.*e}", (first_digit - last_digit) as usize),
        };
        let first = (low / step - 1e-9).ceil();
        let places = (0..=intervals as u32).map(|k| (first + f64::from(k)) * step);
        let ticks = places.filter(|&at| at <= high + 1e-9 * step).map(|at| Tick {
            at,
            text: text(at).replace('-', "−"),
            exponent: None,
        });
        Self { range: [low, high], ticks: ticks.collect(), minor_ticks: Vec::new() }
    }

    /// Ticks at equal steps from end to end.
    pub fn labelled([low, high]: [f64; 2], labels: &[&str]) -> Self {
        let step = (high - low) / (labels.len() - 1) as f64;
        let tick = |(k, &text): (usize, &&str)| Tick {
            at: low + k as f64 * step,
            text: text.into(),
            exponent: None,
        };
        Self {
            range: [low, high],
            ticks: labels.iter().enumerate().map(tick).collect(),
            minor_ticks: Vec::new(),
        }
    }

    /// From 1 to `10^high`, with ticks at round numbers.
    fn factors(high: f64) -> Self {
        let factors: Vec<f64> = match high {
            ..0.7 => vec![1.0, 1.2, 1.5, 2.0, 3.0, 4.0, 5.0],
            ..2.0 => vec![1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0],
            _ => return Self::logarithmic(0.0, high.ceil()),
        };
        let ticks = factors.iter().map(|factor| Tick {
            at: factor.log10(),
            text: factor.to_string(),
            exponent: None,
        });
        Self {
            range: [0.0, high],
            ticks: ticks.filter(|tick| tick.at <= high).collect(),
            minor_ticks: Vec::new(),
        }
    }

    fn logarithmic(low: f64, high: f64) -> Self {
        let step = ((high - low) / 9.0).ceil() as i32;
        let powers = low as i32..=high as i32;
        let tick = |power: i32| Tick {
            at: f64::from(power),
            text: "10".into(),
            exponent: Some(power.to_string().replace('-', "−")),
        };
        let multiples = |power: i32| (2..10).map(move |m| f64::from(power) + f64::from(m).log10());
        let minor_ticks = match step {
            1 => (low as i32..high as i32).flat_map(multiples).collect(),
            2..=4 => powers.clone().map(f64::from).collect(),
            _ => Vec::new(),
        };
        Self { range: [low, high], ticks: powers.filter(|p| p % step == 0).map(tick).collect(), minor_ticks }
    }

    /// The place of a coordinate between the pixels of the range's ends.
    pub fn place(&self, coordinate: f64, [from, to]: [f64; 2]) -> f64 {
        from + (coordinate - self.range[0]) / (self.range[1] - self.range[0]) * (to - from)
    }

    pub fn widest_tick(&self) -> f64 {
        self.ticks.iter().map(Tick::width).fold(0.0, f64::max)
    }
}

/// Two rulers around a rectangle of pixels.
pub(super) struct Frame {
    pub x: Ruler,
    pub y: Ruler,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// The room that ticks and label take below the frame.
    pub const FOOT: f64 = 54.0;

    /// The room that ticks and label take to the left of the frame.
    pub fn margin(y: &Ruler) -> f64 {
        y.widest_tick().max(32.0) + 42.0
    }

    pub fn pixel(&self, [x, y]: Point) -> Point {
        [self.x.place(x, [self.left, self.right]), self.y.place(y, [self.bottom, self.top])]
    }

    pub fn draw_grid(&self, canvas: &Canvas) {
        for tick in &self.x.ticks {
            canvas.line(&self.y.range.map(|y| self.pixel([tick.at, y])), [228; 3], 0.8);
        }
        for tick in &self.y.ticks {
            canvas.line(&self.x.range.map(|x| self.pixel([x, tick.at])), [228; 3], 0.8);
        }
    }

    pub fn draw(&self, canvas: &Canvas, [x_label, y_label]: [&str; 2]) {
        let &Self { left, right, top, bottom, .. } = self;
        canvas.outline([[left, top], [right, bottom]]);
        let x_mark = |at: f64, length: f64| {
            let x = self.x.place(at, [left, right]);
            canvas.line(&[[x, bottom], [x, bottom + length]], INK, 0.9);
            x
        };
        let y_mark = |at: f64, length: f64| {
            let y = self.y.place(at, [bottom, top]);
            canvas.line(&[[left, y], [left - length, y]], INK, 0.9);
            y
        };
        for tick in &self.x.ticks {
            tick.draw(canvas, [x_mark(tick.at, 5.0), bottom + 18.0], HPos::Center);
        }
        for tick in &self.y.ticks {
            tick.draw(canvas, [left - 8.0, y_mark(tick.at, 5.0)], HPos::Right);
        }
        for &at in &self.x.minor_ticks {
            x_mark(at, 2.5);
        }
        for &at in &self.y.minor_ticks {
            y_mark(at, 2.5);
        }
        let size = FONT + 1.0;
        canvas.text(x_label, [(left + right) / 2.0, bottom + 40.0], size, HPos::Center);
        canvas.upright_text(&fitted(y_label, size, bottom - top), [15.0, (top + bottom) / 2.0], size);
    }
}
