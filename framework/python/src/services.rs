//! What a Python function may ask of the host while the host calls it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use hpdpg_abi::abi_stable::std_types::RString;
use hpdpg_abi::{PluginError, Solve, Step, View};
use hpdpg_mesh::{Point, Tag};
use hpdpg_sdk::convert::{mesh_from_data, mesh_to_data};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::array::Array;
use crate::bridge::Desk;
use crate::mesh::MeshArrays;
use crate::strategy::{ChoiceRow, ShapeRow, choice_of, choice_row};
use crate::{RunError, blamed};

type Result<T> = std::result::Result<T, PluginError>;

/// The number of a scheme's solve; none for the view that a selection or an anisotropy is lent.
type Which = Option<usize>;

/// Work for the thread that has the session.
pub type Request = Box<dyn FnOnce(&mut Session<'_>) + Send>;

/// What the host has lent for one call.
#[derive(Default)]
pub struct Session<'a> {
    view: Option<&'a dyn View>,
    step: Option<&'a dyn Step>,
    solves: BTreeMap<usize, Solve>,
}

impl<'a> Session<'a> {
    pub fn of_view(view: &'a dyn View) -> Self {
        Self { view: Some(view), ..Self::default() }
    }

    pub fn of_step(step: &'a dyn Step, present: Solve) -> Self {
        Self { view: None, step: Some(step), solves: [(present.number, present)].into() }
    }

    fn view(&self, which: Which) -> Result<&dyn View> {
        let view: Option<&dyn View> = match which {
            Some(number) => self.solves.get(&number).map(|solve| &solve.view as _),
            None => self.view,
        };
        view.ok_or_else(|| PluginError::failed("that solve is not one of this call's"))
    }

    fn step(&self) -> Result<&'a dyn Step> {
        self.step.ok_or_else(|| PluginError::failed("only a scheme has a step"))
    }
}

/// What is cheap to copy of a view.
#[derive(IntoPyObject)]
struct ViewData {
    mesh: MeshArrays,
    /// The name of each scalar field.
    fields: Vec<String>,
    min_order: usize,
    max_order: usize,
    orders: Array<usize>,
    errors: Array<f64>,
    round_off: Array<f64>,
    indicators: Array<f64>,
    dual_indicators: Array<f64>,
    dual_errors: Array<f64>,
    total_error: f64,
    estimate: f64,
    neighbours: Array<[usize; 3]>,
    side_tags: Array<[Tag; 3]>,
    memory: Vec<(String, Array<f64>)>,
}

impl ViewData {
    fn new(view: &dyn View) -> Self {
        let elements = || 0..view.orders().len();
        let neighbours = |element| [0, 1, 2].map(|side| view.neighbour(element, side).unwrap_or(usize::MAX));
        let side_tags = |element| [0, 1, 2].map(|side| view.side_tag(element, side).unwrap_or(-1));
        let remembered = |name: &RString| (name.to_string(), Array(view.memory(name.as_rstr()).to_vec()));
        Self {
            mesh: mesh_from_data(view.mesh()).into(),
            fields: view.system().fields.iter().map(|field| field.name.to_string()).collect(),
            min_order: view.clamp_order(0),
            max_order: view.clamp_order(usize::MAX),
            orders: Array(view.orders().to_vec()),
            errors: Array(view.errors().to_vec()),
            round_off: elements().map(|element| view.round_off(element)).collect(),
            indicators: Array(view.indicators().to_vec()),
            dual_indicators: Array(view.dual_indicators().to_vec()),
            dual_errors: Array(view.dual_errors().to_vec()),
            total_error: view.total_error(),
            estimate: view.estimate(),
            neighbours: elements().map(neighbours).collect(),
            side_tags: elements().map(side_tags).collect(),
            memory: view.memory_names().iter().map(remembered).collect(),
        }
    }
}

/// What the host asks of a scheme.
#[derive(IntoPyObject)]
struct StepData {
    cycle: usize,
    budget: f64,
    present_budget: f64,
    largest_budget: f64,
    budget_is_free: bool,
    wanted_reduction: Option<f64>,
    refit: bool,
    retries: usize,
    memory: Vec<u8>,
}

/// Python's handle on a session. It outlives the session harmlessly.
#[pyclass(frozen, module = "hpdpg._native")]
pub struct Services {
    /// None ends the session.
    requests: Sender<Option<Request>>,
    desk: Arc<Desk>,
}

impl Services {
    pub fn new(requests: Sender<Option<Request>>, desk: Arc<Desk>) -> Self {
        Self { requests, desk }
    }

    /// Waits for work on the session, which may call further Python functions.
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Session<'_>) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (reply, answer) = channel();
        let request: Request = Box::new(move |session| drop(reply.send(work(session))));
        self.requests.send(Some(request)).ok();
        let expired = "a view or step can ask the solver only until the function that was given it returns";
        let answer = self.desk.wait(py, &answer)?.ok_or_else(|| RunError::new_err(expired))?;
        answer.map_err(|error| blamed(error.bad_input, error.to_string()))
    }
}

/// Something of each element, computed in parallel.
fn of_each<T: Send>(view: &dyn View, of: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    (0..view.orders().len()).into_par_iter().map(of).collect()
}

/// Lists of numbers, padded with zeros to one length, one after another.
fn padded<'a>(lists: impl Iterator<Item = &'a [f64]> + Clone) -> Array<f64> {
    let length = lists.clone().map(<[f64]>::len).max().unwrap_or(0);
    lists.flat_map(|list| list.iter().copied().chain(std::iter::repeat(0.0)).take(length)).collect()
}

#[pymethods]
impl Services {
    fn view(&self, py: Python<'_>, which: Which) -> PyResult<ViewData> {
        self.ask(py, move |session| session.view(which).map(ViewData::new))
    }

    fn patch_errors(&self, py: Python<'_>, which: Which, pairs: Array<[usize; 2]>) -> PyResult<Array<f64>> {
        self.ask(py, move |session| {
            let view = session.view(which)?;
            let error = |&[element, order]: &[usize; 2]| view.patch_error(element, order).into_result();
            // In order, so that the error that is reported does not depend on the threads.
            pairs.0.par_iter().map(error).collect::<Vec<_>>().into_iter().collect()
        })
    }

    fn data_oscillations(&self, py: Python<'_>, which: Which) -> PyResult<Array<f64>> {
        self.ask(py, move |session| Ok(Array(session.view(which)?.data_oscillations().into_result()?.into())))
    }

    fn field_values(
        &self,
        py: Python<'_>,
        which: Which,
        field: usize,
        times: (usize, usize),
        points: Array<Point>,
    ) -> PyResult<Array<f64>> {
        self.ask(py, move |session| {
            let view = session.view(which)?;
            let values = |element| view.field_values(element, field, times.0, times.1, points.0[..].into());
            Ok(of_each(view, values).into_iter().flatten().collect())
        })
    }

    fn field_coefficients(&self, py: Python<'_>, which: Which, field: usize) -> PyResult<Array<f64>> {
        self.ask(py, move |session| {
            let view = session.view(which)?;
            let coefficients = of_each(view, |element| view.field_coefficients(element, field));
            Ok(padded(coefficients.iter().map(|list| list.as_slice())))
        })
    }

    /// The polynomials of all elements, and how many each has.
    fn residuals(&self, py: Python<'_>, which: Which) -> PyResult<(Array<f64>, Array<usize>)> {
        self.ask(py, move |session| {
            let view = session.view(which)?;
            let residuals = of_each(view, |element| view.residual(element).into_result());
            let residuals = residuals.into_iter().collect::<Result<Vec<_>>>()?;
            let polynomials = residuals.iter().flat_map(|polynomials| polynomials.as_slice());
            let counts = residuals.iter().map(|polynomials| polynomials.len()).collect();
            Ok((padded(polynomials.map(|list| list.as_slice())), counts))
        })
    }

    /// The distances on the whole elements, and on their quarters.
    fn reference_errors(&self, py: Python<'_>, which: Which) -> PyResult<(Array<f64>, Array<f64>)> {
        self.ask(py, move |session| {
            let all = session.view(which)?.reference_errors().into_result()?;
            Ok((
                padded(all.iter().map(|own| &own.whole[..])),
                padded(all.iter().map(|own| &own.quartered[..])),
            ))
        })
    }

    fn remember(&self, py: Python<'_>, arrays: Vec<(String, Array<f64>)>) -> PyResult<()> {
        self.ask(py, move |session| {
            let view = session.view(None)?;
            for (name, Array(values)) in &arrays {
                values
                    .iter()
                    .enumerate()
                    .for_each(|(element, &value)| view.remember(name.as_str().into(), element, value));
            }
            Ok(())
        })
    }

    fn step(&self, py: Python<'_>) -> PyResult<StepData> {
        self.ask(py, |session| {
            let step = session.step()?;
            Ok(StepData {
                cycle: step.cycle(),
                budget: step.budget(),
                present_budget: step.present_budget(),
                largest_budget: step.largest_budget(),
                budget_is_free: step.budget_is_free(),
                wanted_reduction: step.wanted_reduction().into(),
                refit: step.refit(),
                retries: step.retries(),
                memory: step.memory().to_vec(),
            })
        })
    }

    fn set_budget(&self, py: Python<'_>, budget: f64) -> PyResult<()> {
        self.ask(py, move |session| session.step()?.set_budget(budget).into())
    }

    fn select(&self, py: Python<'_>, solve: usize) -> PyResult<Array<ChoiceRow>> {
        self.ask(py, move |session| {
            let elements: Vec<usize> = (0..session.view(Some(solve))?.orders().len()).collect();
            let choices = session.step()?.select(solve, elements[..].into()).into_result()?;
            Ok(choices.iter().map(choice_row).collect())
        })
    }

    fn shapes(&self, py: Python<'_>, solve: usize, choices: Array<ChoiceRow>) -> PyResult<Array<ShapeRow>> {
        self.ask(py, move |session| {
            let choices: Vec<_> = choices.0.into_iter().map(choice_of).collect();
            let elements: Vec<usize> = (0..choices.len()).collect();
            let shapes =
                session.step()?.shapes(solve, elements[..].into(), choices[..].into()).into_result()?;
            Ok(shapes.iter().map(|shape| [shape.aspect_ratio, shape.angle, shape.gain]).collect())
        })
    }

    fn remesh(&self, py: Python<'_>, mesh: MeshArrays, metric: Array<[f64; 3]>) -> PyResult<MeshArrays> {
        self.ask(py, move |session| {
            let remeshed = session.step()?.remesh(&mesh_to_data(&mesh.into()), metric.0[..].into());
            Ok(mesh_from_data(&remeshed.into_result()?).into())
        })
    }

    fn solve(&self, py: Python<'_>, mesh: MeshArrays, orders: Array<usize>) -> PyResult<usize> {
        self.ask(py, move |session| {
            let solve =
                session.step()?.solve(&mesh_to_data(&mesh.into()), orders.0[..].into()).into_result()?;
            let number = solve.number;
            session.solves.insert(number, solve);
            Ok(number)
        })
    }

    /// Frees a solve. It does not wait, since a finaliser calls it.
    fn release(&self, solve: usize) {
        self.requests.send(Some(Box::new(move |session| drop(session.solves.remove(&solve))))).ok();
    }

    fn accept(&self, py: Python<'_>, solve: usize, memory: Vec<u8>) -> PyResult<()> {
        self.ask(py, move |session| {
            let step = session.step()?;
            step.remember(memory[..].into());
            step.accept(solve).into()
        })
    }
}
