//! Bounds far above real use, checked before any work is done.

/// The size of a manifest.
pub const MAX_MANIFEST_BYTES: usize = 2_000_000;

/// The size of the file of a table in `[data]`.
pub const MAX_TABLE_BYTES: u64 = 200_000_000;

/// The parts of a dotted key in `--set` or a sweep.
pub const MAX_KEY_PARTS: usize = 16;

/// The `ndof` of the first mesh, and of any budget.
pub const MAX_NDOF: usize = 20_000_000;

/// The scalar fields of a system, and likewise its traces and its test variables. Elements are dense, so the cost
/// grows like the cube of these: with this many, a linear triangle takes ten seconds.
pub const MAX_FIELDS: usize = 300;

/// The holes of a drawn domain: as many triangles as its points allow.
pub const MAX_HOLES: usize = hpdpg_mesh::polygon::MAX_POINTS / 3;

/// The remeshings of one run.
pub const MAX_CYCLES: usize = 10_000;

/// The factor on the budget from one cycle to the next.
pub const MAX_GROWTH: f64 = 16.0;

/// The lists of one sweep.
pub const MAX_SWEPT_KEYS: usize = 100;

/// The cases of one sweep.
pub const MAX_CASES: usize = 10_000;
/// The most further meshes that a cycle may try.
pub const MAX_RETRIES: usize = 100;

/// The most runs of each case of a sweep.
pub const MAX_REPEATS: usize = 50;
