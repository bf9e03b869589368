//! Splines and parametric curves.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use hpdpg_curved::{
    Chain, Curve, CurveError, Drawing, Ends, MappedMesh, NamedCurve, Note, Parametric, Path, Spline,
};
use hpdpg_mesh::polygon::PolygonError;
use hpdpg_mesh::{Locator, Point};

use crate::support::{assert_maps, polar, polygon, square};

/// With `x` for `t`.
fn parametric(x: &str, y: &str, range: [f64; 2]) -> Result<Chain, CurveError> {
    let coordinates = [x, y].map(|text| hpdpg_expr::Scope::default().parse(text).unwrap());
    Parametric { coordinates, range, corners: Vec::new() }.chain()
}

fn ring(points: &[Point]) -> Spline {
    Spline { points: points.to_vec(), is_loop: true, ..Spline::default() }
}

fn inside(chain: Chain) -> Result<MappedMesh, CurveError> {
    Drawing::new(Path::chain(chain)).mesh(&[])
}

fn around(chain: Chain, half: f64) -> MappedMesh {
    Drawing { holes: vec![Path::chain(chain)], ..Drawing::new(square(half)) }.mesh(&[]).unwrap()
}

fn area(mapped: &MappedMesh) -> f64 {
    mapped.map.area(&mapped.mesh)
}

/// A NACA 0012 whose last coefficient is this, in Selig's order and to some decimals; and its area.
fn naca(last: f64, count: i32, decimals: i32) -> (Vec<Point>, f64) {
    let point = |step: i32| {
        let s = (PI * f64::from(step) / f64::from(count)).cos();
        let (x, sign) = (s * s, s.signum());
        let y = 0.6 * (0.2969 * s + sign * x * (-0.1260 + x * (-0.3516 + x * (0.2843 - x * last))));
        [x, y].map(|value| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals))
    };
    ((0..=count).map(point).collect(), 1.2 * (0.2969 / 1.5 - 0.063 - 0.1172 + 0.2843 / 4.0 - last / 5.0))
}

#[test]
fn parametric_curves_are_exact_whatever_their_speed_and_with_their_corners() {
    for (x, y, range, exact) in [
        ("2 * cos(x)", "sin(x)", [TAU, 0.0], TAU),
        ("cos(x^3)", "sin(x^3)", [-PI.cbrt(), PI.cbrt()], PI),
        ("x", "sqrt(1 - x^2)", [-1.0, 1.0], PI / 2.0),
        ("x", "1 - abs(x - 0.3)", [-0.7, 1.3], 1.0),
        ("x^2", "x - x^3", [-1.0, 1.0], 8.0 / 15.0),
        ("(1 + 0.3 * cos(5*x)) * cos(x)", "(1 + 0.3 * cos(5*x)) * sin(x)", [0.0, TAU], 1.045 * PI),
        ("x", "1 - x^2 + exp(-(300 * (x - 0.2))^2) / 100", [-1.0, 1.0], 4.0 / 3.0 + PI.sqrt() / 3e4),
    ] {
        let chain = || parametric(x, y, range).unwrap_or_else(|error| panic!("{y}: {error}"));
        assert_maps(&inside(chain()).unwrap_or_else(|error| panic!("{y}: {error}")), exact);
        assert_maps(&around(chain(), 3.0), 36.0 - exact);
    }
}

#[test]
fn joukowski_foils_are_followed_into_their_cusps_wherever_the_range_starts() {
    for (camber, start) in [(0.0, 0.0), (0.0, -2.0), (0.1, 0.0), (0.2, 1.0)] {
        // The circle about (-0.1, camber) through (1, 0), under z + 1/z.
        let a = format!("(1.1 * cos(x) + {camber} * sin(x) - 0.1)");
        let b = format!("(1.1 * sin(x) - {camber} * cos(x) + {camber})");
        let q = format!("1 / ({a}^2 + {b}^2)");
        let foil = parametric(&format!("{a} * (1 + {q})"), &format!("{b} * (1 - {q})"), [start, start + TAU]);
        let mapped = around(foil.unwrap(), 400.0);
        let exact = PI * (1.21 + camber * camber) * (1.0 - 1.0 / 1.44);
        assert!((64e4 - area(&mapped) - exact).abs() < 1e-8, "{camber}");
        assert!(mapped.mesh.triangles.len() < 600, "{camber}: {}", mapped.mesh.triangles.len());
        assert!(
            matches!(mapped.notes[..], [Note::Approximate { at, distance, .. }] if at[0] > 1.9 && distance < 4.1e-9)
        );
    }
}

#[test]
fn the_spline_through_a_circle_is_periodic_and_converges_at_the_fourth_order() {
    let error = |count| (area(&inside(ring(&polar(count, |_| 1.0)).chain().unwrap()).unwrap()) - PI).abs();
    // The periodic cubic spline has the mean radius 1 - h^4 / 720.
    assert!((error(24) / (TAU * (TAU / 24.0).powi(4) / 720.0) - 1.0).abs() < 0.05);
    assert!((error(12) / error(24) / 16.0 - 1.0).abs() < 0.1 && error(400) < 1e-9);
}

#[test]
fn aerofoils_pass_through_all_their_points_with_few_patches() {
    for (last, count, decimals) in
        [(0.1036, 60, 5), (0.1015, 130, 7), (0.1036, 300, 6), (0.1015, 300, 5), (0.1036, 200, 15)]
    {
        let (points, exact) = naca(last, count, decimals);
        let repeated = [&points[..], &points[..1]].concat();
        let open = &points[..points.len() - usize::from(last == 0.1036)];
        let [mapped, other] = [open, &repeated].map(|points| around(ring(points).chain().unwrap(), 50.0));
        assert_eq!(mapped.mesh, other.mesh);
        assert!((1e4 - area(&mapped) - exact).abs() < 3e-6, "{count}: {}", 1e4 - area(&mapped) - exact);
        let patches = mapped.mesh.regions.iter().filter(|&&region| mapped.map.bends(region)).count();
        println!("{count} {decimals}: {patches} patches of {}", mapped.mesh.triangles.len());
        assert!(patches < 80, "{count} points have {patches} patches");
        let locator = Locator::new(&mapped.mesh);
        for &[x, y] in points.iter().filter(|point| (0.01..0.99).contains(&point[0])) {
            let holds = |y: f64| mapped.map.preimage([x, y]).and_then(|at| locator.locate(at)).is_some();
            assert!(holds(y + 1e-9 * y.signum()) && !holds(y - 1e-9 * y.signum()), "{count}: {x}");
        }
    }
}

#[test]
fn corners_divide_a_spline_into_sides_that_may_be_named() {
    let points = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 2.0], [0.0, 1.0]];
    let spline = Spline { corners: points[1..3].to_vec(), ends: Some(Ends::Corner), ..ring(&points) };
    let names = ["floor", "wall", "arch", "wall"].map(str::to_owned).into();
    let mapped = Drawing::new(Path { names, ..Path::chain(spline.chain().unwrap()) }).mesh(&[]).unwrap();
    assert_maps(&mapped, 2.0 + 4.0 / 3.0);
    assert_eq!(mapped.mesh.boundary_groups.labels(), ["floor", "wall", "arch"]);
}

#[test]
fn named_sides_of_drawings_and_meshes_follow_part_of_a_chain() {
    let on_top = |chain| [NamedCurve { on: "top".to_owned(), curve: Curve::Chain(Arc::new(chain)) }];
    let channel =
        Drawing::new(polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]], &["", "", "top", ""]));
    let wave = on_top(parametric("x", "1 + 0.2 * sin(3 * pi * x / 2)", [-0.3, 2.5]).unwrap());
    assert_maps(&channel.mesh(&wave).unwrap(), 2.0 + 0.8 / (3.0 * PI));
    let arch = Spline { points: vec![[0.0, 1.0], [1.0, 1.3], [2.0, 1.0]], ..Spline::default() };
    let arch = on_top(arch.chain().unwrap());
    assert_maps(&channel.mesh(&arch).unwrap(), 2.4);
    assert_maps(
        &MappedMesh::from_mesh(channel.mesh(&[]).unwrap().mesh, &Default::default(), &arch).unwrap(),
        2.4,
    );
    let short = on_top(parametric("x", "1", [0.0, 1.5]).unwrap());
    assert!(
        matches!(channel.mesh(&short), Err(CurveError::Misses { distance, .. }) if (distance - 0.5).abs() < 1e-9)
    );
}

#[test]
fn impossible_chains_are_refused_with_their_place() {
    let eight = inside(parametric("sin(x + 1)", "sin(2*x + 2)", [0.0, TAU]).unwrap()).unwrap_err();
    assert!(
        matches!(eight, CurveError::Polygon(PolygonError::SelfIntersection { at, .. }) if at[0].abs() < 1e-9),
        "{eight}"
    );
    assert!(
        matches!(parametric("x", "floor(x)", [0.5, 1.7]), Err(CurveError::Jumps { t, .. }) if (t - 1.0).abs() < 1e-9)
    );
    assert!(matches!(parametric("x", "sqrt(x)", [-1.0, 1.0]), Err(CurveError::NotFinite { .. })));
    assert!(matches!(parametric("1", "2", [0.0, 1.0]), Err(CurveError::NoLength)));
    assert!(parametric("x", "sin(1 / x)", [1e-9, 1.0]).is_err());
    assert!(inside(parametric("cos(x)", "sin(x)", [0.0, 2.0 * TAU]).unwrap()).is_err());
    assert!(matches!(ring(&[[0.0; 2], [1.0; 2]]).chain(), Err(CurveError::PointCount { found: 2, .. })));
    let stray = Spline { corners: vec![[0.0; 2]], ..ring(&polar(8, |_| 1.0)) };
    assert!(matches!(stray.chain(), Err(CurveError::StrayCorner { .. })));
}

#[test]
fn splines_through_random_points_are_mapped_or_refused() {
    let mut mapped = 0;
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut points = polar(random.usize(0..50), |_| 1.0);
        let noise = [0.01, 0.1, 2.0][seed as usize % 3];
        points.iter_mut().flatten().for_each(|value| *value += noise * random.f64());
        match ring(&points).chain().and_then(inside) {
            Ok(domain) => {
                assert_maps(&domain, area(&domain));
                mapped += 1;
            }
            Err(error) => assert!(noise > 0.01 || points.len() < 3, "seed {seed}: {error}"),
        }
    }
    assert!(mapped >= 30);
}
