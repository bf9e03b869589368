//! Corners and lines, and the moves that keep them.

use hpdpg_mesh::{Freedom, Mesh, Outline, Topology, shapes};
use proptest::prelude::*;

use crate::support::{mesh_of, moved, seeded, turned, unmatched_slit};

fn corners(mesh: &Mesh) -> usize {
    let outline = Outline::new(mesh, &Topology::new(mesh));
    outline.freedoms.iter().filter(|&&freedom| freedom == Freedom::Corner).count()
}

/// An L-shape with one tag on all its sides.
fn l_shape(angle: f64, shift: f64) -> Mesh {
    let tagged = shapes::l_shape(14).unwrap();
    moved(mesh_of(&tagged.vertices, &tagged.triangles), |point| {
        turned(point, angle).map(|value| value + shift)
    })
}

fn printed(mesh: Mesh, print: impl Fn(f64) -> String) -> Mesh {
    moved(mesh, |point| point.map(|value| print(value).parse().unwrap()))
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn rounded_sides_become_straight_again(angle in 0.1..1.4, shift in 0.0..20.0) {
        let formats: [fn(f64) -> String; 4] = [
            |value| format!("{value:.5e}"),
            |value| format!("{value:.6}"),
            |value| format!("{value:.11e}"),
            |value| f64::from(value as f32).to_string(),
        ];
        for print in formats {
            let mut mesh = printed(l_shape(angle, shift), print);
            prop_assert!(corners(&mesh) > 6);
            prop_assert!(mesh.straighten().is_none_or(|moved| moved.distance < 2e-4));
            prop_assert_eq!(corners(&mesh), 6);
        }
    }

    #[test]
    fn jitter_moves_vertices_and_keeps_the_domain(angle in 0.0..6.3, numbers in prop::collection::vec(0.0..1.0, 101)) {
        let mut layer = moved(shapes::rectangle([0.0, 1.0], [0.0, 1.0], [4, 8]).unwrap(), |[x, y]| [x, y.powi(5)]);
        layer.regions[..16].fill(3);
        for mesh in [moved(layer, |point| turned(point, angle)), unmatched_slit().refined()] {
            let mut numbers = numbers.iter().copied().cycle();
            let jittered = mesh.jittered(|| numbers.next().unwrap());
            prop_assert_eq!(jittered.validate(), Ok(()));
            prop_assert_eq!(jittered.check_same_domain(&mesh), Ok(()));
            let moves = mesh.vertices.iter().zip(&jittered.vertices).filter(|(a, b)| a != b).count();
            prop_assert!(3 * moves > mesh.vertices.len() - corners(&mesh));
        }
    }
}

#[test]
fn turns_that_the_digits_resolve_stay() {
    let mut typed = shapes::rectangle([0.0, 1.0], [1.0, 2.0], [2, 2]).unwrap();
    typed.vertices[1][1] = 0.999;
    let rim = (0..400).map(|step| turned([1.0, 0.0], f64::from(step) * std::f64::consts::TAU / 400.0));
    let fan: Vec<_> = (0..400).map(|step| [400, step, (step + 1) % 400]).collect();
    let disc = mesh_of(&rim.chain([[0.0; 2]]).collect::<Vec<_>>(), &fan);
    let six_digits = |mesh| printed(mesh, |value| format!("{value:.5e}"));
    for mut mesh in [typed, six_digits(disc), six_digits(l_shape(0.0, 0.3)), l_shape(0.4, 0.3)] {
        let before = mesh.clone();
        assert_eq!(mesh.straighten(), None);
        assert_eq!(mesh, before);
    }
}

#[test]
fn a_layer_thinner_than_the_rounding_stays_valid() {
    // The last point is inside the domain, but outside the chord from the first to the fourth.
    let points =
        [[0.1, 0.1], [0.500001, 0.3], [0.600001, 0.35], [0.9, 0.5], [0.1, 0.9], [0.550001, 0.3250001]];
    let mut mesh = mesh_of(&points, &[[0, 1, 4], [1, 2, 5], [1, 5, 4], [5, 2, 4], [2, 3, 4]]);
    assert_eq!(mesh.validate(), Ok(()));
    mesh.straighten();
    assert_eq!(mesh.validate(), Ok(()));
}
