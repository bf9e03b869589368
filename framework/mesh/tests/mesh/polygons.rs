//! Meshes of polygons.

use hpdpg_mesh::polygon::{Loop, Polygon, Region, Slit};
use hpdpg_mesh::{Mesh, Point, Topology};
use proptest::prelude::*;

use crate::round_trips::assert_round_trips;
use crate::support::{area, assert_close, assert_refused, length, seeded, turned};

fn block([left, bottom]: Point, [right, top]: Point) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn polygon(points: Vec<Point>) -> Polygon {
    Polygon { outer: Loop { points, sides: names(&["wall"]) }, ..Polygon::default() }
}

fn square() -> Polygon {
    polygon(block([-1.0; 2], [1.0; 2]))
}

fn holed(holes: &[Vec<Point>]) -> Polygon {
    let holes = holes.iter().map(|points| Loop { points: points.clone(), sides: names(&["hole"]) });
    Polygon { holes: holes.collect(), ..square() }
}

fn cut(points: &[Point]) -> Polygon {
    Polygon { slits: vec![Slit { points: points.to_vec(), faces: names(&["upper", "lower"]) }], ..square() }
}

fn region(name: &str, points: Vec<Point>) -> Region {
    Region { name: name.to_owned(), points }
}

fn smallest_angle(mesh: &Mesh) -> f64 {
    let angles = (0..mesh.triangles.len()).flat_map(|index| {
        let sides = mesh.triangle(index).sides();
        [0, 1, 2].map(|i| {
            let (a, b) = (sides[i], sides[(i + 1) % 3]);
            (-a.dot(&b) / (a.length() * b.length())).acos().to_degrees()
        })
    });
    angles.fold(180.0, f64::min)
}

/// The mesh, which must be well shaped, coarse and writable.
#[track_caller]
fn good_mesh(domain: &Polygon, most_triangles: usize) -> Mesh {
    let mesh = domain.triangulate().unwrap();
    assert!(smallest_angle(&mesh) > 24.99, "{}", smallest_angle(&mesh));
    assert!(mesh.triangles.len() <= most_triangles, "{}", mesh.triangles.len());
    assert_round_trips(&mesh);
    mesh
}

#[test]
fn sides_are_named_in_order_in_either_direction() {
    let mut points = vec![[0.0, 0.0], [3.0, 0.0], [0.0, 4.0], [0.0, 0.0]];
    for sides in [["a", "", "b"], ["b", "", "a"]] {
        let outer = Loop { points: points.clone(), sides: names(&sides) };
        let mesh = good_mesh(&Polygon { outer, ..Polygon::default() }, 1);
        assert_eq!(["a", "0", "b"].map(|name| length(&mesh, name)), [3.0, 5.0, 4.0]);
        points.reverse();
    }
}

#[test]
fn holes_are_left_out_and_a_narrow_notch_costs_little() {
    let mesh = good_mesh(&holed(&[block([-0.5; 2], [0.0; 2]), block([0.5; 2], [0.501; 2])]), 250);
    assert_close(mesh.area(), 3.75 - 1e-6);
    assert_close(length(&mesh, "hole"), 2.004);
    let notch = [[1.0, 0.0], [0.0, 0.0], [0.0, 1e-4], [1.0, 1e-4]];
    let points = [&[[-1.0, -1.0], [1.0, -1.0]][..], &notch, &[[1.0, 1.0], [-1.0, 1.0]]].concat();
    assert_close(good_mesh(&polygon(points), 250).area(), 4.0 - 1e-4);
}

#[test]
fn a_crack_has_two_faces_and_one_tip() {
    let mesh = good_mesh(&cut(&[[0.0, 0.0], [1.0, 0.0]]), 20);
    let copies = |point| mesh.vertices.iter().filter(|&&vertex| vertex == point).count();
    assert_eq!([copies([0.0, 0.0]), copies([1.0, 0.0])], [1, 2]);
    assert_eq!(["upper", "lower", "wall"].map(|name| length(&mesh, name)), [1.0, 1.0, 8.0]);
    let upper = mesh.boundary_groups.find("upper").unwrap().number;
    for edge in Topology::new(&mesh).boundary().filter(|edge| edge.tag == Some(upper)) {
        assert!(mesh.triangle(edge.left.triangle).centroid()[1] > 0.0);
    }
}

#[test]
fn slits_may_be_interior_cross_each_other_or_part_the_domain() {
    let mut domain = cut(&[[-0.3, -0.4], [0.3, 0.4]]);
    assert_close(length(&good_mesh(&domain, 40), "lower"), 1.0);
    domain.slits.push(Slit { points: vec![[-1.0, 0.1], [1.0, 0.1]], faces: vec![] });
    let mesh = good_mesh(&domain, 100);
    assert_eq!((Topology::new(&mesh).pieces().len(), length(&mesh, "0")), (2, 4.0));
}

#[test]
fn quadrants_share_sides_and_names() {
    let regions = vec![region("hard", block([0.0; 2], [1.0; 2])), region("hard", block([-1.0; 2], [0.0; 2]))];
    let mesh = good_mesh(&Polygon { regions, ..square() }, 8);
    assert_eq!([area(&mesh, "hard"), area(&mesh, "0")], [2.0, 2.0]);
}

#[test]
fn later_regions_override_earlier_ones_in_the_battery() {
    let regions = vec![
        region("1", block([0.0, 0.0], [8.4, 24.0])),
        region("5", block([0.0, 0.8], [8.0, 23.2])),
        region("2", block([0.0, 1.6], [6.1, 21.2])),
        region("3", block([0.0, 3.6], [6.1, 18.8])),
        region("4", block([6.1, 0.8], [6.5, 21.2])),
    ];
    let mesh = good_mesh(&Polygon { regions, ..polygon(block([0.0, 0.0], [8.4, 24.0])) }, 600);
    for (name, expected) in [("1", 22.4), ("2", 26.84), ("3", 92.72), ("4", 8.16), ("5", 51.48)] {
        assert_close(area(&mesh, name), expected);
    }
}

#[test]
fn a_region_is_clipped_to_the_domain() {
    let regions = vec![region("half", block([0.0, -1e3], [1e3, 1e3]))];
    let mesh = good_mesh(&Polygon { regions, ..holed(&[block([-0.5; 2], [0.5; 2])]) }, 40);
    assert_close(area(&mesh, "half"), 1.5);
}

#[test]
fn no_edge_is_longer_than_the_size() {
    let mesh = good_mesh(&Polygon { size: Some(0.05), ..cut(&[[0.1, 0.2], [1.0, 0.7]]) }, 9000);
    assert!(Topology::new(&mesh).edges.iter().all(|edge| mesh.segment(edge.vertices).length() < 0.050001));
}

#[test]
fn sharp_and_thin_domains_stay_coarse() {
    let wedge = polygon(vec![[0.0, 0.0], [1.0, 0.0], turned([0.8, 0.0], 0.01)]).triangulate().unwrap();
    assert!(wedge.triangles.len() < 200, "{}", wedge.triangles.len());
    let strip = polygon(block([0.0, 0.0], [1.0, 1e-7])).triangulate().unwrap();
    assert!(strip.triangles.len() < 2000, "{}", strip.triangles.len());
}

#[test]
fn bad_domains_are_refused_with_the_place() {
    let bow_tie = vec![[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]];
    let with_regions = |regions| Polygon { regions, ..square() };
    let two_names = Loop { sides: names(&["a", "b"]), ..square().outer };
    let cases = [
        (polygon(vec![[0.0; 2], [1.0; 2]]), "needs at least 3"),
        (polygon(vec![[0.0; 2], [1.0; 2], [2.0; 2]]), "crosses or touches itself"),
        (polygon(vec![[0.0; 2], [1.0; 2], [1.0; 2], [0.0, 1.0]]), "[1.0, 1.0] twice in a row"),
        (polygon(vec![[0.0; 2], [1.0; 2], [f64::NAN, 1.0]]), "must be finite"),
        (polygon(vec![[0.0; 2]; 20_000]), "limit"),
        (polygon(bow_tie.clone()), "the outer boundary crosses or touches itself at [0.5, 0.5]"),
        (Polygon { outer: two_names, ..square() }, "has 2 names, but needs one for each of its 4 sides"),
        (holed(&[block([0.0; 2], [2.0, 0.5])]), "hole 1 crosses or touches the outer boundary at [1.0, 0.0]"),
        (holed(&[block([2.0; 2], [3.0; 2])]), "hole 1 is outside"),
        (holed(&[block([-0.5; 2], [0.5; 2]), block([0.0; 2], [0.1; 2])]), "hole 2 is outside"),
        (cut(&[[0.0; 2], [2.0, 0.0]]), "slit 1 is outside the domain at [1.5, 0.0]"),
        (cut(&[[1.0, 0.0], [1.0, 0.5]]), "slit 1 runs along the outer boundary"),
        (with_regions(vec![region("a", bow_tie)]), "region 1 crosses or touches itself"),
        (with_regions(vec![region("a", block([2.0; 2], [3.0; 2]))]), "`a` is empty"),
        (Polygon { size: Some(0.0), ..square() }, "must be positive"),
        (Polygon { size: Some(1e-9), ..square() }, "limit"),
    ];
    cases.iter().for_each(|(domain, message)| assert_refused(domain.triangulate(), message));
}

fn shoelace(points: &[Point]) -> f64 {
    let next = points.iter().cycle().skip(1);
    points.iter().zip(next).map(|(a, b)| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_cracked_star_keeps_its_measures_in_any_position(
        radii in prop::collection::vec(0.3..1.0, 5..20),
        angle in 0.0..6.3,
        (scale, offset) in prop::sample::select(&[(1.0, 0.0), (1e-6, 0.0), (1e3, 1e6)][..]),
        size in prop::option::of(0.1..1.0),
    ) {
        let step = std::f64::consts::TAU / radii.len() as f64;
        let star: Vec<_> = (0..).zip(&radii).map(|(i, &r)| turned([r, 0.0], step * f64::from(i))).collect();
        let mouth = [0, 1].map(|axis| 0.7 * star[0][axis] + 0.3 * star[1][axis]);
        let place = |points: &[Point]| points.iter().map(|&p| turned(p, angle).map(|x| scale * x + offset)).collect();
        let mesh = Polygon {
            slits: vec![Slit { points: place(&[[0.0; 2], mouth]), faces: names(&["crack"]) }],
            regions: vec![
                region("band", place(&block([-2.0, -0.05], [2.0, 0.07]))),
                region("core", place(&block([-0.1; 2], [0.1; 2]))),
            ],
            size: size.map(|size| scale * size),
            ..polygon(place(&star))
        }
        .triangulate()?;
        assert_close(mesh.area(), scale * scale * shoelace(&star));
        assert_close(area(&mesh, "core"), scale * scale * 0.04);
        assert_close(length(&mesh, "crack"), 2.0 * scale * mouth[0].hypot(mouth[1]));
        prop_assert!(size.is_some() || mesh.triangles.len() < 1000, "{}", mesh.triangles.len());
    }
}
