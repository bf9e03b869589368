//! The remesher that runs BAMG.

mod exchange;
mod process;

use std::path::PathBuf;
use std::time::Duration;

use hpdpg_mesh::{LogMetric, Mesh, Metric, Point, Topology};

use self::exchange::Exchange;
use crate::request::{self, RequestError};
use crate::{jumps, sizes};

const MESH_FILE: &str = "in.mesh";
const METRIC_FILE: &str = "in.mtr";
const RESULT_FILE: &str = "out.mesh";

/// BAMG ignores a `-ratio` below this.
const LEAST_RATIO: f64 = 1.1;
/// The size, relative to the domain, from which BAMG's grid of 2^30 points a side makes it fail.
const NEAR_FLOOR: f64 = 1e-7;

/// What a user can choose.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The program: a path, or a name to look up in `PATH`.
    pub program: PathBuf,
    /// How long one call may take.
    pub timeout: Duration,
    /// BAMG's `-ratio`: the most that sizes may grow from one element to the next.
    pub gradation: Option<f64>,
    /// A metric that asks for more triangles is refused.
    pub max_triangles: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            program: "ffbamg".into(),
            timeout: Duration::from_secs(300),
            gradation: None,
            max_triangles: request::DEFAULT_MAX_TRIANGLES,
        }
    }
}

/// Why there is no new mesh.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The mesh or the metric is unfit.
    #[error(transparent)]
    Request(#[from] RequestError),
    /// Two vertices coincide, as on the faces of a slit.
    #[error("BAMG cannot mesh a slit, and two vertices coincide at {0:?}; use the remesher `native`")]
    Slit(Point),
    /// The program could not be started.
    #[error(
        "cannot start BAMG as `{}`: {cause}; install it (`apt-get install freefem++` provides `ffbamg`), \
         give its path in the option `program`, or use the remesher `native`",
        program.display()
    )]
    Start {
        /// The setting `program`.
        program: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The program ended with an error.
    #[error("BAMG failed ({status}); the remesher `native` may succeed. BAMG's last words:\n{last_words}")]
    Failed {
        /// How it ended.
        status: std::process::ExitStatus,
        /// The end of its output.
        last_words: String,
    },
    /// The program ended with an error on sizes near its floor.
    #[error(
        "the metric asks for sizes of {size:.1e} of the domain, and BAMG cannot resolve those below about \
         1e-9; the remesher `native` has no such floor. {cause}"
    )]
    Floor {
        /// The least size over the domain's extent.
        size: f64,
        /// How BAMG failed.
        cause: Box<Error>,
    },
    /// The program did not end in time.
    #[error(
        "BAMG did not finish within {0:?} and was stopped; raise the option `timeout`, \
         or use the remesher `native`"
    )]
    Timeout(Duration),
    /// The program ended well, but left no valid mesh of the domain.
    #[error(
        "BAMG gave no usable mesh: {0}. It cannot resolve sizes below about 1e-9 of the domain; \
         the remesher `native` has no such floor"
    )]
    Unusable(String),
    /// The temporary folder could not be used.
    #[error("cannot use a temporary folder for BAMG: {0}; set TMPDIR to a folder that is writable")]
    Folder(#[from] std::io::Error),
}

/// BAMG's mesh for a metric at the vertices, with the input's corners, lines and tags.
pub fn remesh(mesh: &Mesh, metrics: &[Metric], settings: &Settings) -> Result<Mesh, Error> {
    let mut logarithms = request::checked_logarithms(mesh, metrics)?;
    request::check_gradation(settings.gradation)?;
    let mut metrics = metrics.to_vec();
    if let Some(gradation) = settings.gradation.filter(|&gradation| gradation < LEAST_RATIO) {
        sizes::limit_gradation(mesh, &Topology::new(mesh), &mut logarithms, gradation);
        metrics = logarithms.iter().map(LogMetric::exp).collect();
    }
    let wanted = request::unit_triangles(&jumps::bridge(mesh, &mut logarithms), &logarithms);
    request::check_count(wanted, settings.max_triangles)?;
    if let Some(point) = repeated_point(mesh) {
        return Err(Error::Slit(point));
    }

    let (exchange, folder) = (Exchange::new(mesh), tempfile::Builder::new().prefix("hpdpg-bamg-").tempdir()?);
    std::fs::write(folder.path().join(MESH_FILE), exchange.mesh_text())?;
    std::fs::write(folder.path().join(METRIC_FILE), exchange.metric_text(&metrics))?;
    // BAMG allocates this many vertices at the start, and silently stops refining when they run out.
    let room = 50_000 + mesh.vertices.len() + (2.0 * wanted) as usize;
    let arguments = [
        ["-b", MESH_FILE],
        ["-M", METRIC_FILE],
        ["-o", RESULT_FILE],
        // BAMG rounds off any corner that turns by fewer degrees.
        ["-thetamax", "0.01"],
        ["-hmin", "1e-12"],
        ["-nbv", &room.to_string()],
        ["-ratio", &settings.gradation.map_or(0.0, |gradation| gradation.max(LEAST_RATIO)).to_string()],
    ];
    let least_size = |metric: &LogMetric| (metric.density.exp() * metric.aspect_ratio()).sqrt().recip();
    let size = logarithms.iter().map(least_size).fold(f64::INFINITY, f64::min) / mesh.extent();
    process::run(settings, arguments.as_flattened(), folder.path()).map_err(|error| match error {
        Error::Failed { .. } if size < NEAR_FLOOR => Error::Floor { size, cause: Box::new(error) },
        _ => error,
    })?;

    let text = std::fs::read(folder.path().join(RESULT_FILE))
        .map_err(|error| Error::Unusable(format!("its result cannot be read ({error})")))?;
    let result = exchange.read(&String::from_utf8_lossy(&text))?;
    if result.vertices.len() >= room {
        return Err(Error::Unusable(format!("it used up its {room} vertices")));
    }
    result.validate().map_err(|error| Error::Unusable(error.to_string()))?;
    result.check_same_domain(mesh).map_err(|error| Error::Unusable(error.to_string()))?;
    Ok(result)
}

fn repeated_point(mesh: &Mesh) -> Option<Point> {
    // Adding zero turns -0 into 0.
    let mut points: Vec<_> =
        mesh.vertices.iter().map(|point| point.map(|part| (part + 0.0).to_bits())).collect();
    points.sort_unstable();
    points.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0].map(f64::from_bits))
}
