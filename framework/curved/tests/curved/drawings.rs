//! Domains that are drawn with corners and curves.

use std::f64::consts::PI;

use hpdpg_curved::{CurveError, Drawing, Ellipse, NamedCurve, Note, Path};
use hpdpg_mesh::polygon::PolygonError;

use crate::support::{assert_maps, circle, level_set, polar, polygon, square};

fn with_holes(outer: Path, holes: &[Path]) -> Drawing {
    Drawing { holes: holes.to_vec(), ..Drawing::new(outer) }
}

fn refusal(drawing: &Drawing, curves: &[NamedCurve]) -> CurveError {
    drawing.mesh(curves).expect_err("it is refused")
}

#[test]
fn a_disc_has_four_patches_and_nothing_outside_it_has_a_preimage_inside() {
    let disc = Drawing::new(circle([0.0; 2], 1.0)).mesh(&[]).unwrap();
    assert_maps(&disc, PI);
    assert_eq!(disc.mesh.triangles.len(), 4);
    let outside = disc.map.preimage([0.71, 0.71]).unwrap();
    assert!(outside[0] + outside[1] > 1.0);
    let holed = with_holes(square(2.0), &[circle([0.0; 2], 1.0)]).mesh(&[]).unwrap();
    let near_wall = [0.3_f64.cos(), 0.3_f64.sin()].map(|unit| (1.0 - 1e-9) * unit);
    assert_eq!(holed.map.preimage(near_wall), None);
}

#[test]
fn narrow_gaps_tiny_holes_and_slender_ellipses_are_mapped() {
    for radius in [0.5, 0.9, 0.99, 1e-3, 1e-6] {
        let ring = with_holes(circle([0.0; 2], 1.0), &[circle([0.0; 2], radius)]);
        assert_maps(&ring.mesh(&[]).unwrap(), PI * (1.0 - radius * radius));
    }
    for gap in [1e-2, 1e-4] {
        let center = [0.6, 0.8].map(|unit| (0.5 - gap) * unit);
        assert_maps(&with_holes(circle([0.0; 2], 1.0), &[circle(center, 0.5)]).mesh(&[]).unwrap(), 0.75 * PI);
    }
    for slenderness in [3.0, 30.0, 300.0] {
        let ellipse = Path::ellipse(Ellipse { center: [0.0; 2], radii: [1.0, 1.0 / slenderness] });
        assert_maps(&Drawing::new(ellipse.clone()).mesh(&[]).unwrap(), PI / slenderness);
        assert_maps(&with_holes(square(2.0), &[ellipse]).mesh(&[]).unwrap(), 16.0 - PI / slenderness);
    }
}

#[test]
fn random_holes_and_regions_keep_the_area_at_any_scale_and_place() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let scale = 10_f64.powi(random.i32(-6..7));
        let shift = if seed % 2 == 0 { 0.0 } else { 30.0 * random.f64() };
        let mut ellipse = |[x, y]: [f64; 2], most: f64| Ellipse {
            center: [x, y].map(|at| scale * (shift + at + 0.1 * random.f64())),
            radii: [(); 2].map(|()| scale * most * (0.2 + 0.8 * random.f64())),
        };
        let holes = [[-0.5, -0.5], [0.5, -0.5], [0.0, 0.5]].map(|center| ellipse(center, 0.44));
        let regions = [ellipse([0.0, 0.0], 1.0), ellipse([1.4, 0.0], 0.9)];
        let outer = circle([scale * shift; 2], 1.5 * scale);
        let drawing = Drawing {
            regions: regions.iter().map(|&region| ("part".to_owned(), Path::ellipse(region))).collect(),
            size: (seed % 3 == 0).then_some(0.5 * scale),
            ..with_holes(outer, &holes.map(Path::ellipse))
        };
        let area = 2.25 * scale * scale - holes.iter().map(|hole| hole.radii[0] * hole.radii[1]).sum::<f64>();
        assert_maps(&drawing.mesh(&[]).unwrap_or_else(|error| panic!("seed {seed}: {error}")), PI * area);
    }
}

#[test]
fn level_sets_are_followed_through_inflections_and_around_more_than_half() {
    let flower = polygon(&polar(3, |angle| 1.0 + 0.3 * (5.0 * angle).cos()), &["petals"]);
    let curve = level_set("petals", "hypot(x, y) - 1 - 0.3 * cos(5 * atan2(y, x))");
    assert_maps(&Drawing::new(flower).mesh(&[curve]).unwrap(), PI * 1.045);
    let channel = polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]], &["", "", "top", ""]);
    let curve = level_set("top", "y - 1 - 0.2 * sin(3 * pi * x / 2)");
    assert_maps(&Drawing::new(channel).mesh(&[curve]).unwrap(), 2.0 + 0.8 / (3.0 * PI));
    let sector = polygon(&[[0.0, 0.0], [1.0, 0.0], [-0.6, 0.8], [0.0, -1.0]], &["", "arc", "arc", ""]);
    assert_maps(&Drawing::new(sector).mesh(&[level_set("arc", "x^2 + y^2 - 1")]).unwrap(), 0.75 * PI);
}

#[test]
fn three_corners_are_enough_for_the_level_set_of_a_flat_ellipse() {
    for height in [0.1, 0.15, 0.2, 0.22, 0.25, 0.3] {
        let corners = [0.3_f64, 2.2, 4.4].map(|angle| [angle.cos(), height * angle.sin()]);
        let curve = level_set("rim", &format!("x^2 + (y / {height})^2 - 1"));
        let ellipse = Drawing::new(polygon(&corners, &["rim"])).mesh(&[curve]);
        assert_maps(&ellipse.unwrap_or_else(|error| panic!("{height}: {error}")), PI * height);
    }
}

#[test]
fn a_slit_may_end_on_a_curve_and_a_region_may_cross_one() {
    let slit = polygon(&[[0.0, 0.0], [0.6, 0.8]], &["crack"]);
    let half = ("half".to_owned(), polygon(&[[-2.0, -2.0], [2.0, -2.0], [2.0, -0.5], [-2.0, -0.5]], &[]));
    let drawing = Drawing { slits: vec![slit], regions: vec![half], ..Drawing::new(circle([0.0; 2], 1.0)) };
    let disc = drawing.mesh(&[]).unwrap();
    assert!((disc.map.area(&disc.mesh) - PI).abs() < 1e-13);
    let inscribed = disc.map.inscribed(&disc.mesh);
    let below = (0..inscribed.triangles.len()).filter(|&triangle| inscribed.regions[triangle] == 1);
    let area: f64 = below.map(|triangle| inscribed.triangle(triangle).area()).sum();
    assert!((area - (PI / 3.0 - 0.75_f64.sqrt() / 2.0)).abs() < 1e-4, "{area}");
}

#[test]
fn a_sampled_circle_gets_a_note_until_it_is_named_and_then_a_coarse_mesh() {
    let drawing = Drawing::new(polygon(&polar(256, |_| 2.0), &["rim"]));
    let notes = drawing.mesh(&[]).unwrap().sampled_curves();
    assert!(matches!(notes[..], [Note::Sampled { corners: 256, circle: Some(([0.0, 0.0], 2.0)), .. }]));
    let disc = drawing.mesh(&[level_set("rim", "x^2 + y^2 - 4")]).unwrap();
    assert_maps(&disc, 4.0 * PI);
    assert!(disc.mesh.triangles.len() < 30 && disc.sampled_curves().is_empty() && disc.notes.is_empty());
    let octagon = Drawing { size: Some(0.1), ..Drawing::new(polygon(&polar(8, |_| 1.0), &[])) };
    assert!(octagon.mesh(&[]).unwrap().sampled_curves().is_empty());
}

#[test]
fn corners_of_few_digits_move_onto_their_curve_with_a_note() {
    let wedge = Drawing::new(polygon(&[[0.0, 0.0], [1.0, 0.0], [0.707, 0.707]], &["", "arc", ""]));
    let mapped = wedge.mesh(&[level_set("arc", "x^2 + y^2 - 1")]).unwrap();
    assert_maps(&mapped, PI / 8.0);
    assert!(matches!(mapped.notes[..], [Note::Moved { at: [0.707, 0.707], .. }]));
}

#[test]
fn impossible_curves_are_refused_with_their_place() {
    let half = Drawing::new(polygon(&[[1.0, 0.0], [-1.0, 0.0], [0.0, -3.0]], &["arc", "", ""]));
    let on_arc = |text| refusal(&half, &[level_set("arc", text)]);
    assert!(
        matches!(on_arc("x^2 + y^2 - 1.21"), CurveError::Misses { distance, .. } if (distance - 0.1).abs() < 1e-9)
    );
    assert!(matches!(on_arc("x^2 + y^2 + 1"), CurveError::NotFound { .. }));
    assert!(matches!(on_arc("x^2 + y^2 - 1"), CurveError::Ambiguous { .. }));
    assert!(matches!(on_arc("x^2 - y^2 - 1"), CurveError::Astray { .. }));
    assert!(matches!(on_arc("y + abs(x) - 1"), CurveError::Astray { at, .. } if at[0].abs() < 1e-3));
    assert!(matches!(refusal(&half, &[level_set("ark", "y")]), CurveError::UnknownName { .. }));
    let twice = [level_set("arc", "y"), level_set("arc", "y + x^2 - 1")];
    assert!(matches!(refusal(&half, &twice), CurveError::TwoCurves { .. }));

    let crossing = with_holes(square(3.0), &[circle([0.0; 2], 1.0), circle([1.2, 1.2], 0.8)]);
    let CurveError::Polygon(PolygonError::Intersection { at: [x, y], .. }) = refusal(&crossing, &[]) else {
        panic!("{}", refusal(&crossing, &[]));
    };
    assert!((x.hypot(y) - 1.0).abs() < 1e-9 && ((x - 1.2).hypot(y - 1.2) - 0.8).abs() < 1e-9);
    let touching = with_holes(circle([0.0; 2], 1.0), &[circle([0.3, 0.4], 0.5)]);
    let message = refusal(&touching, &[]).to_string();
    assert!(message.contains("[0.6") || message.contains("[0.59"), "{message}");
    let horn = Drawing::new(polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]], &["", "", "arc"]));
    let cusp = refusal(&horn, &[level_set("arc", "y - x^2")]);
    assert!(matches!(cusp, CurveError::Unmappable { at } if at[0] < 0.01), "{cusp}");
}
