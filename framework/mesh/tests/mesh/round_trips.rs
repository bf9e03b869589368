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
}
