//! Asking the selection and the anisotropy, and checking what they say.

use std::sync::Arc;

use hpdpg_abi::{OrderChoice, Shape, View};
use hpdpg_sdk::PluginKind as Kind;

use crate::view::SolveView;
use crate::{AdaptError, Arrays, Cycle, Method, Result};

impl Method {
    /// The selection's choice for each of these elements, and the arrays with what it has added to them.
    pub(crate) fn choices(
        &self,
        cycle: Arc<Cycle>,
        elements: &[usize],
        arrays: Arrays,
    ) -> Result<(Vec<OrderChoice>, Arrays)> {
        let view = SolveView::new(cycle, &self.settings, Kind::Selection, Arc::default()).remembering(arrays);
        let all = view.lend(|view| self.selection.select_all(view))?.into_option();
        all.iter().try_for_each(|all| view.check_count("choices", all.len()))?;
        let choices = view.patches().sweep(elements, |at| {
            let element = elements[at];
            let choice = match &all {
                Some(all) => all[element],
                None => view.lend(|view| self.selection.select(view, element))?,
            };
            self.check_choice(Kind::Selection, element, choice).map(|()| choice)
        })?;
        Ok((choices, view.into_remembered()))
    }

    /// The anisotropy's shape for each of these elements, which come with their choices.
    pub(crate) fn shapes(
        &self,
        cycle: Arc<Cycle>,
        elements: &[usize],
        choices: &[OrderChoice],
    ) -> Result<Vec<Shape>> {
        let view = SolveView::new(cycle, &self.settings, Kind::Anisotropy, Arc::default());
        let unchanged = view.orders().into_iter().zip(view.errors());
        let mut every_choice: Vec<_> =
            unchanged.map(|(&order, &error)| OrderChoice::smooth(order, error)).collect();
        for (&element, &choice) in elements.iter().zip(choices) {
            self.check_choice(Kind::Scheme, element, choice)?;
            every_choice[element] = choice;
        }
        let all = view.lend(|view| self.anisotropy.shape_all(view, every_choice[..].into()))?.into_option();
        all.iter().try_for_each(|all| view.check_count("shapes", all.len()))?;
        view.patches().sweep(elements, |at| {
            let element = elements[at];
            let shape = match &all {
                Some(all) => all[element],
                None => view.lend(|view| self.anisotropy.shape(view, element, choices[at]))?,
            };
            check_shape(element, shape).map(|()| shape)
        })
    }

    pub(crate) fn check_order(&self, giver: Kind, element: usize, order: usize) -> Result<()> {
        let allowed = self.settings.min_order..=self.settings.max_order;
        if allowed.contains(&order) {
            return Ok(());
        }
        Err(gave(
            giver,
            element,
            format!("the order {order}, outside {} to {}", allowed.start(), allowed.end()),
        ))
    }

    fn check_choice(&self, giver: Kind, element: usize, choice: OrderChoice) -> Result<()> {
        self.check_order(giver, element, choice.order)?;
        let fault = if let Some((_, error)) =
            choice.offers().find(|(_, error)| !(0.0..f64::INFINITY).contains(error))
        {
            format!("the error {error}")
        } else if !is_positive(choice.rate) {
            format!("the rate {}", choice.rate)
        } else if let Some(importance) = choice.importance.into_option().filter(|&value| !is_positive(value))
        {
            format!("the importance {importance}")
        } else {
            return Ok(());
        };
        Err(gave(giver, element, fault))
    }
}

fn check_shape(element: usize, Shape { aspect_ratio, angle, gain }: Shape) -> Result<()> {
    let fault = if !(1.0..f64::INFINITY).contains(&aspect_ratio) {
        format!("the aspect ratio {aspect_ratio}, not a finite number from 1")
    } else if !angle.is_finite() {
        format!("the angle {angle}")
    } else if !is_positive(gain) {
        format!("the gain {gain}")
    } else {
        return Ok(());
    };
    Err(gave(Kind::Anisotropy, element, fault))
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

fn gave(giver: Kind, element: usize, fault: String) -> AdaptError {
    AdaptError::fault(giver, format!("it gave element {element} {fault}"))
}
