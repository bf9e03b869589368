//! Whether two meshes cover the same domain.

use hpdpg_mesh::shapes::{l_shape, rectangle};

use crate::support::{assert_refused, moved, turned};

#[test]
fn other_triangles_of_a_slanted_and_distant_domain_are_accepted() {
    for (scale, offset) in [(1.0, 0.0), (1.0, 1e6), (1e-9, 0.0), (1e3, -1e6)] {
        let place =
            |cells| moved(l_shape(cells).unwrap(), |point| turned(point, 0.7).map(|x| scale * x + offset));
        assert_eq!(place(6).check_same_domain(&place(70)), Ok(()));
        assert_eq!(place(70).check_same_domain(&place(6)), Ok(()));
    }
}

#[test]
fn a_changed_area_tag_or_corner_is_refused() {
    for offset in [0.0, 1e6] {
        let original = rectangle([offset, offset + 1.0], [0.0, 1.0], [40, 40]).unwrap();
        let mut changed = original.clone();
        changed.regions[7] = 3;
        assert_refused(changed.check_same_domain(&original), "area of the region with tag 0");
        changed = original.clone();
        changed.tagged_edges[0].tag = 0;
        assert_refused(changed.check_same_domain(&original), "length of the edges with tag 3");
        changed = moved(original.clone(), |[x, y]| [x, y * (1.0 + 1e-6)]);
        assert_refused(changed.check_same_domain(&original), "area");
        changed = moved(original.clone(), |[x, y]| [x, y + 1e-6]);
        assert_refused(changed.check_same_domain(&original), "corner");
    }
}

#[test]
fn an_interface_may_not_move_even_if_areas_are_kept() {
    let halves = |axis: usize| {
        let mut mesh = rectangle([0.0, 2.0], [0.0, 2.0], [4, 4]).unwrap();
        mesh.regions = (0..32).map(|index| i32::from(mesh.triangle(index).centroid()[axis] > 1.0)).collect();
        mesh
    };
    let tilted = moved(halves(0), |[x, y]| [if x == 1.0 { x + 0.1 * (y - 1.0) } else { x }, y]);
    assert_refused(tilted.check_same_domain(&halves(0)), "corner at [1.0, 0.0]");
    assert_refused(halves(1).check_same_domain(&halves(0)), "not on a line of the original");
}

#[test]
fn sides_of_equal_length_may_not_swap_tags() {
    let original = l_shape(2).unwrap();
    let mut swapped = original.clone();
    swapped.tagged_edges.iter_mut().filter(|edge| edge.tag > 4).for_each(|edge| edge.tag = 11 - edge.tag);
    assert_refused(swapped.check_same_domain(&original), "not on a line of the original");
}
