//! Colours that colour-blind readers can tell apart, markers and dashes.

use hpdpg_mesh::Point;

use crate::CycleMesh;

pub(crate) type Colour = [u8; 3];

pub(crate) const WHITE: Colour = [255; 3];
pub(crate) const GREY: Colour = [110; 3];
pub(crate) const INK: Colour = [25; 3];

/// Okabe and Ito's palette without its faint yellow, then three of Tol's muted colours.
const PALETTE: [Colour; Style::COLOURS] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
    [136, 34, 85],
    [153, 153, 51],
    [51, 34, 136],
];

/// Viridis at equal steps.
pub(crate) const RAMP: [Colour; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

/// Twilight at equal steps, which ends as it begins.
pub(crate) const CYCLIC_RAMP: [Colour; 9] = [
    [226, 217, 226],
    [149, 181, 199],
    [98, 118, 186],
    [89, 42, 143],
    [47, 20, 54],
    [116, 30, 79],
    [178, 86, 82],
    [204, 163, 137],
    [226, 217, 226],
];

/// Tol's sunset scheme at equal steps: light enough for edges to show on it.
const ORDER_RAMP: [Colour; 9] = [
    [74, 123, 183],
    [110, 166, 205],
    [152, 202, 225],
    [194, 228, 239],
    [234, 236, 204],
    [254, 218, 139],
    [253, 179, 102],
    [246, 126, 75],
    [221, 61, 45],
];

/// The colour of a ramp at `t` in `[0, 1]`.
pub(crate) fn blend(ramp: &[Colour; 9], t: f64) -> Colour {
    let place = t.clamp(0.0, 1.0) * 8.0;
    let below = (place as usize).min(7);
    let weight = place - below as f64;
    [0, 1, 2].map(|c| {
        (f64::from(ramp[below][c]) * (1.0 - weight) + f64::from(ramp[below + 1][c]) * weight).round() as u8
    })
}

/// Light enough for ink to show on it.
pub(crate) fn pale(colour: Colour) -> Colour {
    colour.map(|channel| 255 - (0.55 * f64::from(255 - channel)) as u8)
}

/// One colour per order, the same in every cycle.
pub(crate) struct OrderColours(pub Vec<(usize, Colour)>);

impl OrderColours {
    pub fn new(meshes: &[CycleMesh]) -> Self {
        let mut orders = std::collections::BTreeSet::new();
        for &order in meshes.iter().flat_map(|mesh| &mesh.orders) {
            orders.insert(order);
        }
        let last = orders.len().saturating_sub(1);
        let place = |index: usize| if last == 0 { 0.25 } else { index as f64 / last as f64 };
        Self(orders.into_iter().enumerate().map(|(i, order)| (order, blend(&ORDER_RAMP, place(i)))).collect())
    }
}

/// The look of a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub colour: Colour,
    /// The first five shapes are filled, and the next five are the same but hollow.
    pub marker: Option<usize>,
    pub dash: usize,
    pub width: f64,
}

impl Style {
    pub const COLOURS: usize = 10;
    pub const MARKERS: usize = 10;
    pub const DASHES: usize = 3;

    pub fn new(colour: usize, marker: usize, dash: usize) -> Self {
        Self { colour: PALETTE[colour % Self::COLOURS], marker: Some(marker), dash, width: 1.6 }
    }

    /// Styles that differ in both colour and marker from their neighbours; 300 are distinct.
    pub fn nth(index: usize) -> Self {
        let round = index / Self::COLOURS;
        Self::new(index, index + round, round)
    }

    /// The lengths of a dash and a gap.
    pub fn dashes(&self) -> Option<[f64; 2]> {
        [None, Some([8.0, 5.0]), Some([2.5, 4.0])][self.dash % Self::DASHES]
    }

    /// The marker's corners about its centre, and whether it is hollow.
    pub fn marker_shape(&self) -> Option<(Vec<Point>, bool)> {
        let marker = self.marker? % Self::MARKERS;
        let shapes = [(12, 3.9, 0.0), (4, 4.9, 0.5), (3, 5.3, 0.0), (4, 4.9, 0.0), (3, 5.3, 0.5)];
        let (corners, radius, turn) = shapes[marker % shapes.len()];
        let corner = |k: i32| {
            let (sin, cos) = ((f64::from(k) + turn) * std::f64::consts::TAU / f64::from(corners)).sin_cos();
            [radius * sin, -radius * cos]
        };
        Some(((0..corners).map(corner).collect(), marker >= shapes.len()))
    }
}
