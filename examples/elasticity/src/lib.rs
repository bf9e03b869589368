//! The stock plugin `elasticity` as a library of its own, which needs only the SDK. Copy its folder to make a variant.

#[path = "../../../plugins/pde/src/elasticity/mod.rs"]
mod elasticity;

hpdpg_sdk::export_plugins! { pde: elasticity::Elasticity }
