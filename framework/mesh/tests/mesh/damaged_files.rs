//! No damage to a file causes a panic or an invalid mesh.

use hpdpg_mesh::io;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::round_trips::assert_round_trips;
use crate::samples::{GMSH2, MEDIT, MTR, SOL, straight_and_curved_files};
use crate::support::seeded;
use crate::{periodic, quadrilaterals};

const WORDS: &[&str] = &[
    "",
    "0",
    "1",
    "2",
    "3",
    "4",
    "9",
    "-1",
    "2147483647",
    "1e-320",
    "1e308",
    "nan",
    "\"",
    "#",
    "\n",
    "End",
    "BezierBasis",
    "EdgesP2Ordering",
    "TrianglesP1Ordering",
    "TrianglesP2Ordering",
    "TrianglesP3",
    "Edges",
];

fn meshes() -> Vec<Vec<u8>> {
    let others = [periodic::CELL2, periodic::CELL4, quadrilaterals::CURVED_MEDIT].map(Vec::from);
    straight_and_curved_files().into_iter().chain(others).collect()
}

/// Files in which some bytes are overwritten, and some words replaced.
fn damaged(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let bytes = prop::collection::vec(any::<(Index, u8)>(), 0..2);
    let words = prop::collection::vec((any::<Index>(), select(WORDS)), 0..3);
    (select(files), bytes, words).prop_map(|(mut file, bytes, words)| {
        bytes.into_iter().for_each(|(index, byte)| *index.get_mut(&mut file) = byte);
        for (index, word) in words {
            let start = index.index(file.len());
            let length = file[start..].iter().take_while(|byte| byte.is_ascii_graphic()).count();
            file.splice(start..start + length, word.bytes());
        }
        file
    })
}

#[test]
fn a_truncated_file_is_refused_or_has_lost_nothing() {
    for file in straight_and_curved_files() {
        let whole = io::parse(&file).unwrap().mesh;
        for length in 0..file.len() {
            match io::parse(&file[..length]) {
                Ok(loaded) => assert_eq!(loaded.mesh, whole),
                Err(error) => assert!(length < 40 || error.to_string().contains("truncated"), "{error}"),
            }
        }
    }
}

#[test]
fn a_medit_file_that_stops_within_a_line_gets_a_warning() {
    let cut = MEDIT.strip_suffix("\nEnd\n").unwrap();
    assert_eq!(io::parse(cut.as_bytes()).unwrap().warnings, [io::Warning::AbruptEnd]);
}

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn a_damaged_mesh_is_refused_or_valid(file in damaged(meshes())) {
        if let Ok(mut loaded) = io::parse(&file) {
            prop_assert!(loaded.take_edge_nodes().values().flatten().flatten().all(|x| x.is_finite()));
            prop_assert!(loaded.take_periodic_pairs().iter().flatten().all(|tags| !tags.is_empty()));
            prop_assert_eq!(loaded.mesh.validate(), Ok(()));
            assert_round_trips(&io::parse(io::gmsh::to_string(&loaded.mesh).as_bytes()).unwrap().mesh);
        }
    }

    #[test]
    fn a_damaged_metric_is_refused_or_valid(file in damaged(vec![MTR.into(), SOL.into()])) {
        if let Ok(metrics) = io::parse_metric(&file, &io::parse(GMSH2.as_bytes()).unwrap()) {
            prop_assert!(metrics.len() == 4 && metrics.iter().all(|metric| metric.is_valid()));
        }
    }
}
