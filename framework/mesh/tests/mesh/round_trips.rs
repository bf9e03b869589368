//! What is written reads back as it was.

use hpdpg_mesh::{Mesh, io, shapes};

pub fn assert_round_trips(mesh: &Mesh) {
    for text in [io::medit::to_string(mesh), io::gmsh::to_string(mesh)] {
        assert_eq!(&io::parse(text.as_bytes()).unwrap().mesh, mesh);
    }
}

#[test]
fn shapes_round_trip() {
    assert_round_trips(&shapes::rectangle([1e6, 1e6 + 0.1], [-1e-7, 1e-7], [3, 7]).unwrap());
    assert_round_trips(&shapes::l_shape(6).unwrap().refined());
    assert_round_trips(
        &shapes::rectangle([1.0, 1.0 + 2.0 * f64::EPSILON], [1.0, 1.0 + 1e-15], [2, 2]).unwrap(),
    );
}

#[test]
fn any_name_on_one_line_round_trips() {
    let mut mesh = shapes::l_shape(2).unwrap();
    let names = ["a \"b\" # c", "$EndPhysicalNames", "End", " 入口 \\", "=$(x),<script>", "7"];
    mesh.boundary_groups.0.iter_mut().zip(names).for_each(|(group, name)| group.name = Some(name.into()));
    assert_round_trips(&mesh);
}

#[test]
fn the_extension_chooses_the_format() {
    let (folder, mesh) = (tempfile::tempdir().unwrap(), shapes::l_shape(2).unwrap());
    for (name, start) in [("a b.MSH", "$MeshFormat"), ("a b.mesh", "MeshVersionFormatted")] {
        let path = folder.path().join(name);
        io::write(&path, &mesh).unwrap();
        assert!(std::fs::read_to_string(&path).unwrap().starts_with(start));
        assert_eq!(io::read(&path).unwrap().mesh, mesh);
    }
    crate::support::assert_refused(io::write(folder.path().join("a.vtk"), &mesh), "must end in");
}
