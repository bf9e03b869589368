//! The stock `selection` plugins.

mod a_priori;
mod criterion;
mod decay;
mod fixed;
mod marginal;
mod patch;
mod prediction;
mod reference;
mod type_parameter;

hpdpg_sdk::list_plugins! {
    selection: marginal::Marginal,
    selection: patch::Patch,
    selection: fixed::Fixed,
    selection: decay::Decay,
    selection: a_priori::APriori,
    selection: type_parameter::TypeParameter,
    selection: prediction::SmoothPrediction,
    selection: reference::ReferenceSolution,
}
