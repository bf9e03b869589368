//! Synthetic runs, and ways to look into their reports.

use std::f64::consts::PI;

use hpdpg_mesh::{Mesh, Point};
use hpdpg_report::*;

pub const HOSTILE: &str =
    "=</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1><!--\"', $(id) ../{{body}}";

/// A history whose ndof grows by a factor each cycle, with errors given by the ndof.
pub fn history(rows: i32, growth: f64, error: impl Fn(f64) -> f64) -> History {
    let mut history = History::default();
    for row in 0..rows {
        let ndof = (200.0 * growth.powi(row)).round();
        let order = 2.0 + f64::from(row) / 4.0;
        let cells = [
            ("cycle", f64::from(row)),
            ("ndof", ndof),
            ("p_avg", order),
            ("p_max", (1.4 * order).floor()),
            ("elements", (2.0 * ndof / (order + 1.0) / (order + 2.0)).round()),
            ("l2_error", error(ndof)),
            ("energy_error", 7.0 * error(ndof).powf(0.9)),
            ("seconds_total", ndof / 1e4),
        ];
        history.push(cells.map(|(name, value)| (name, Some(value))));
    }
    history
}

pub fn exponential(rate: f64) -> impl Fn(f64) -> f64 {
    move |ndof| 3.0 * (-rate * ndof.cbrt()).exp()
}

/// An L-shape of rings that halve towards its corner. Only the smallest element has order 1.
pub fn graded_mesh(cycle: usize, rings: usize, corner: Point) -> CycleMesh {
    let rays = [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [-1.0, 1.0], [-1.0, 0.0], [-1.0, -1.0], [0.0, -1.0]];
    let mut mesh = Mesh { vertices: vec![corner], ..Mesh::default() };
    for ring in 0..=rings {
        let radius = 0.5f64.powi(ring as i32);
        mesh.vertices.extend(rays.map(|[x, y]| [corner[0] + radius * x, corner[1] + radius * y]));
    }
    let at = |ring: usize, ray: usize| 1 + 7 * ring + ray;
    mesh.vertices[at(rings, 0)][0] -= 0.1 * 0.5f64.powi(rings as i32);
    let mut orders = Vec::new();
    for ray in 0..6 {
        mesh.triangles.push([0, at(rings, ray), at(rings, ray + 1)]);
        orders.push(if ray == 0 { 1 } else { 2 });
        for ring in 0..rings {
            mesh.triangles.push([at(ring + 1, ray), at(ring, ray), at(ring, ray + 1)]);
            mesh.triangles.push([at(ring + 1, ray), at(ring, ray + 1), at(ring + 1, ray + 1)]);
            orders.extend([0, 2].map(|shift| 2 + (rings - ring + shift) / 6));
        }
    }
    mesh.regions = vec![0; mesh.triangles.len()];
    CycleMesh { cycle, mesh, orders, ..CycleMesh::default() }
}

pub fn sample(mesh: &Mesh, subdivisions: usize, name: &str, field: impl Fn(Point) -> f64) -> Field {
    let lattice = Solution::lattice(subdivisions);
    let points =
        (0..mesh.triangles.len()).flat_map(|t| lattice.iter().map(move |&p| mesh.triangle(t).point(p)));
    Field {
        name: name.into(),
        whole: name.split('_').next().unwrap().into(),
        is_phase: false,
        values: points.map(field).collect(),
    }
}

/// Fifteen cycles that end with 486 elements, the smallest of size 1e-12.
pub fn corner_run(corner: Point) -> RunReport {
    let meshes: Vec<_> = (0..15).map(|cycle| graded_mesh(cycle, (3 * cycle).min(40), corner)).collect();
    let mesh = &meshes[14].mesh;
    let subdivisions = Solution::subdivisions_for(mesh.triangles.len()).unwrap();
    let singular = |power: f64, wave: fn(f64) -> f64| {
        move |[x, y]: Point| {
            let (x, y) = (x - corner[0], y - corner[1]);
            let angle = (y.atan2(x) + PI / 4.0).rem_euclid(2.0 * PI) - PI / 4.0;
            x.hypot(y).max(1e-14).powf(power) * wave(power * angle)
        }
    };
    let fields = vec![
        sample(mesh, subdivisions, "u", singular(2.0 / 3.0, f64::sin)),
        sample(mesh, subdivisions, "sigma_x", singular(-1.0 / 3.0, f64::sin)),
        sample(mesh, subdivisions, "sigma_y", singular(-1.0 / 3.0, f64::cos)),
    ];
    let mut history = history(15, 1.3, |ndof| exponential(1.3)(ndof) * (0.4 * ndof.sin()).exp() + 2e-9);
    for row in 0..15 {
        let error = history.get(row, "l2_error").unwrap();
        history.set(row, "h1_error", Some(40.0 * error.powf(0.8)));
        history.set(row, "goal_error", Some(error.powf(1.5) * (row as f64).cos()));
        history.set(row, "dwr", Some(error.powf(1.5) * (row as f64 + 0.3).cos()));
    }
    RunReport {
        name: "l-shape".into(),
        status: "finished".into(),
        notes: vec!["Round-off stopped convergence; the best cycle is 13.".into()],
        history,
        solution: Some(Solution { subdivisions, fields }),
        meshes,
        manifest: "[mesh]\nshape = \"l-shape\"\n\n[pde]\nplugin = \"poisson\"\n".into(),
        plugins: vec![PluginInfo {
            kind: "pde".into(),
            name: "poisson".into(),
            version: "0.1.0".into(),
            origin: "built in".into(),
        }],
        ..RunReport::default()
    }
}

pub fn hostile_run() -> RunReport {
    let mut run = corner_run([0.0; 2]);
    let text = || HOSTILE.to_owned();
    (run.name, run.status, run.notes, run.manifest) = (text(), text(), vec![text()], text());
    run.plugins = vec![PluginInfo { kind: text(), name: text(), version: text(), origin: text() }];
    run.answers = vec![Answer { name: text(), reason: Some(text()), ..Answer::default() }];
    let chain = [0.0, 1.0].map(|arc| Station { arc, point: [arc, 0.0], value: arc }).to_vec();
    run.profiles = vec![Profile { sides: text(), field: text(), chains: vec![chain], ..Profile::default() }];
    run.history.set(3, "unknowns", Some(100.0));
    run.history.set(3, &format!("error_bound_{HOSTILE}"), Some(0.5));
    run.history.set(3, &format!("relative_error_\u{1}{HOSTILE}"), Some(0.5));
    run.solution.as_mut().unwrap().fields.iter_mut().for_each(|field| field.name = text());
    run
}

pub fn case(label: &str, settings: &[(&str, &str)], history: History) -> Case {
    let settings = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let link = Some(format!("{label}/report.html"));
    Case { label: label.into(), settings, status: "finished".into(), history, link, ..Case::default() }
}

/// Every combination of some orders and some values of eps.
pub fn sweep(orders: u32, epsilons: i32) -> Comparison {
    let mut cases = Vec::new();
    for (order, power) in (1..=orders).flat_map(|order| (1..=epsilons).map(move |power| (order, power))) {
        let rate = 0.3 + 0.12 * f64::from(order) - 0.04 * f64::from(power);
        let history = history(15, 1.25 + 0.01 * f64::from(order), exponential(rate));
        let (order, eps) = (order.to_string(), format!("1e-{power}"));
        cases.push(case(
            &format!("order={order},eps={eps}"),
            &[("space.order", &order), ("constants.eps", &eps)],
            history,
        ));
    }
    Comparison { name: "orders".into(), cases, ..Comparison::default() }
}

pub fn hostile_sweep() -> Comparison {
    let mut sweep = sweep(2, 1);
    let text = || HOSTILE.to_owned();
    (sweep.name, sweep.notes, sweep.manifest) = (text(), vec![text()], text());
    let mut failed = case(HOSTILE, &[(HOSTILE, HOSTILE)], history(3, 1.3, exponential(1.0)));
    (failed.status, failed.error, failed.link) =
        (text(), Some(text()), Some(format!("javascript:{HOSTILE}")));
    sweep.cases.push(failed);
    sweep
}

pub fn file<'a>(files: &'a [TextFile], name: &str) -> &'a str {
    &files.iter().find(|file| file.name == name).unwrap_or_else(|| panic!("no {name}")).text
}

/// The cells' text in each row of the first table after `marker`.
pub fn table_after(page: &str, marker: &str) -> Vec<Vec<String>> {
    let rest = &page[page.find(marker).unwrap_or_else(|| panic!("no {marker}"))..];
    let rest = &rest[rest.find("<table>").unwrap()..];
    let table = roxmltree::Document::parse(&rest[..rest.find("</table>").unwrap() + 8]).unwrap();
    let text =
        |cell: roxmltree::Node| cell.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect();
    table
        .descendants()
        .filter(|n| n.has_tag_name("tr"))
        .map(|row| row.children().map(text).collect())
        .collect()
}

/// Names are safe and distinct, and figures are well-formed with their lines inside the picture.
pub fn assert_sound(files: &[TextFile]) {
    for (index, TextFile { name, text }) in files.iter().enumerate() {
        assert!(files[..index].iter().all(|other| other.name != *name), "{name} twice");
        let Some(stem) = name.strip_prefix("plots/") else { continue };
        let safe = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
        if let Some(stem) = stem.strip_suffix(".csv") {
            assert!(stem.chars().all(safe) && !text.contains(",=") && !text.contains(",\"="), "{name}");
            continue;
        }
        assert!(stem.strip_suffix(".svg").unwrap().chars().all(safe), "{name}");
        assert!(!text.contains("NaN") && !text.contains("inf\n"), "{name}");
        let svg = roxmltree::Document::parse(text).unwrap_or_else(|error| panic!("{name}: {error}"));
        let numbers =
            |text: &str| text.split([' ', ',']).filter_map(|n| n.parse().ok()).collect::<Vec<i64>>();
        let size = numbers(svg.root_element().attribute("viewBox").unwrap());
        for points in svg.descendants().filter_map(|node| node.attribute("points")) {
            let inside = |point: &[i64]| (1..size[2]).contains(&point[0]) && (1..size[3]).contains(&point[1]);
            assert!(numbers(points).chunks(2).all(inside), "{name}: {points}");
        }
    }
}

/// Seeded floats of every size and sign, with the special values often among them.
pub fn wild_numbers(mut seed: u64) -> impl FnMut() -> Option<f64> {
    move || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let special = [0.0, -0.0, 1.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 5e-324];
        match (seed >> 60) as usize {
            index @ 0..8 => Some(special[index]),
            8 => None,
            _ => Some(f64::from_bits(seed.rotate_left(20))),
        }
    }
}

pub fn wild_history(seed: u64) -> History {
    let mut number = wild_numbers(seed);
    let mut history = History::default();
    for _ in 0..seed % 9 {
        history.push(column::STANDARD.map(|name| (name, number())));
    }
    history
}
