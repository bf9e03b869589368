//! The stock `selection` plugins.

mod a_priori;
mod criterion;
mod decay;
mod fixed;
mod marginal;
mod patch;

hpdpg_sdk::list_plugins! {
    selection: marginal::Marginal,
    selection: patch::Patch,
    selection: fixed::Fixed,
    selection: decay::Decay,
    selection: a_priori::APriori,
}
