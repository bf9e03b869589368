//! Any bytes give an error, or a valid mesh that survives both writers.

#![no_main]

use hpdpg_mesh::io;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mesh = match io::parse(bytes) {
        Ok(loaded) => loaded.mesh,
        Err(error) => return assert!(!error.to_string().contains('\n')),
    };
    assert_eq!(mesh.validate(), Ok(()));
    assert_eq!(mesh.check_same_domain(&mesh), Ok(()));
    for text in [io::medit::to_string(&mesh), io::gmsh::to_string(&mesh)] {
        let back = io::parse(text.as_bytes()).expect("a written mesh is readable").mesh;
        assert_eq!((&back.vertices, &back.triangles), (&mesh.vertices, &mesh.triangles));
        assert_eq!(back.tagged_edges.len(), mesh.tagged_edges.len());
    }
});
