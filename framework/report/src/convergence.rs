//! Rates of convergence, fitted only where they mean something.

use std::fmt;

use hpdpg_mesh::Point;

use crate::History;
use crate::curves::{Abscissa, is_positive};

/// How the error falls with `N`, the ndof.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Law {
    /// `C exp(-b N^(1/3))`
    Exponential,
    /// `C N^-b`
    Algebraic,
}

impl Law {
    /// The function of `N` in which the error's logarithm is linear.
    fn abscissa(self, ndof: f64) -> f64 {
        match self {
            Self::Exponential => ndof.cbrt(),
            Self::Algebraic => ndof.ln(),
        }
    }

    fn fit(self, samples: &[Sample]) -> Line {
        Line::fit(&samples.iter().map(|s| [self.abscissa(s.ndof), s.error.ln()]).collect::<Vec<_>>())
    }
}

#[derive(Clone, Copy)]
struct Sample {
    cycle: f64,
    ndof: f64,
    error: f64,
}

/// A least-squares line.
#[derive(Clone, Copy, Debug)]
struct Line {
    intercept: f64,
    slope: f64,
    /// `1 - R^2`
    unexplained: f64,
}

impl Line {
    fn fit(points: &[Point]) -> Self {
        let mean = [0, 1].map(|i| points.iter().map(|p| p[i]).sum::<f64>() / points.len() as f64);
        let moment =
            |i: usize, j: usize| points.iter().map(|p| (p[i] - mean[i]) * (p[j] - mean[j])).sum::<f64>();
        let slope = moment(0, 1) / moment(0, 0);
        let unexplained = 1.0 - slope * moment(0, 1) / moment(1, 1);
        Self { intercept: mean[1] - slope * mean[0], slope, unexplained }
    }
}

/// The exponential law fitted to a stretch of cycles.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub cycles: [f64; 2],
    pub ndof: [f64; 2],
    line: Line,
    /// The rate of the algebraic law, if that fits far better.
    algebraic_rate: Option<f64>,
}

impl Fit {
    const MIN_SAMPLES: usize = 4;

    /// Fits the cycles from the largest error until the ndof stops growing or the error stalls.
    pub fn new(history: &History, column: &str) -> Option<Self> {
        if has_fixed_budget(history) {
            return None;
        }
        let rows = Abscissa::Ndof.curve(history, column).into_iter().zip(Abscissa::Cycle.values(history));
        let samples: Vec<_> = rows
            .filter(|(point, _)| is_positive(point))
            .filter_map(|([ndof, error], cycle)| Some(Sample { cycle: cycle?, ndof, error }))
            .collect();
        let samples = converging(&samples)?;
        let (first, last) = (samples.first()?, samples.last()?);
        if samples.len() < Self::MIN_SAMPLES || last.ndof < 1.5 * first.ndof {
            return None;
        }
        let (line, algebraic) = (Law::Exponential.fit(samples), Law::Algebraic.fit(samples));
        // Over a short or noisy stretch both laws fit.
        let algebraic_rate = (algebraic.unexplained < line.unexplained / 3.0).then_some(-algebraic.slope);
        let fit =
            Self { cycles: [first.cycle, last.cycle], ndof: [first.ndof, last.ndof], line, algebraic_rate };
        (line.slope < 0.0
            && (line.unexplained < 0.2 || algebraic_rate.is_some() && algebraic.unexplained < 0.2))
            .then_some(fit)
    }

    /// `b`
    pub fn rate(&self) -> f64 {
        -self.line.slope
    }

    pub fn error_at(&self, ndof: f64) -> f64 {
        (self.line.intercept + self.line.slope * Law::Exponential.abscissa(ndof)).exp()
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "exp(−{:.3} ndof^(1/3))", self.rate())?;
        self.algebraic_rate.map_or(Ok(()), |rate| write!(f, "; ndof^(−{rate:.2}) fits better"))
    }
}

fn converging(samples: &[Sample]) -> Option<&[Sample]> {
    let most = samples.iter().map(|s| s.ndof).fold(0.0, f64::max);
    let growing = &samples[..=samples.iter().position(|s| s.ndof >= 0.9 * most)?];
    let by_error = |a: &usize, b: &usize| growing[*a].error.total_cmp(&growing[*b].error);
    let best = (0..growing.len()).min_by(by_error)?;
    let worst = (0..=best).max_by(by_error)?;
    // The floor starts where the error is near its least and falls at under a third of its earlier rate.
    let slope = |samples| Law::Algebraic.fit(samples).slope;
    let floor = (worst + 1..best).find(|&k| {
        growing[k].error < 10.0 * growing[best].error
            && slope(&growing[k..]) > slope(&growing[worst..=k]) / 3.0
    });
    Some(&growing[worst..=floor.unwrap_or(best)])
}

/// Whether the ndof shows no trend once the first quarter of the cycles has settled it.
pub(crate) fn has_fixed_budget(history: &History) -> bool {
    let rows = Abscissa::Ndof.values(history).into_iter().enumerate().skip((history.len() / 4).max(1));
    let logs: Vec<_> = rows.filter_map(|(row, ndof)| Some([row as f64, ndof?.ln()])).collect();
    let growth = Line::fit(&logs).slope;
    logs.len() >= 2 && growth < 0.04 && growth * (logs.len() as f64) < 0.4
}
