//! For each kind, the factory and the instance that the host calls.

use std::marker::PhantomData;

use hpdpg_abi as abi;
use hpdpg_abi::abi_stable::sabi_trait::TD_Opaque;
use hpdpg_abi::abi_stable::std_types::{ROption, RSlice, RSliceMut, RString, RVec};
use hpdpg_abi::{Descriptor, MeshData, Outcome, PluginBox, SetupRef, Solve, StepRef, ViewRef};

use super::goal::Output;
use super::guarded;
use super::pde::Equations;
use crate::{
    Anisotropy, Element, Goal, OrderChoice, Pde, Remesher, Scheme, Selection, Setup, Shape, Solved, Square,
    Step, System, TestNorm, View, convert,
};

/// Defines `$method::<P>(version)`, which wraps a plugin of one kind. `$create` configures it.
macro_rules! factory {
    ($method:ident, $bound:ident, $boxed:ident, |$setup:ident $(, $system:ident)?| $create:expr $(, prefers $scheme:expr)?) => {
        pub fn $method<P: $bound>(version: &'static str) -> PluginBox {
            struct Factory<P>(&'static str, PhantomData<P>);

            impl<P: $bound> abi::Plugin for Factory<P> {
                fn descriptor(&self) -> Outcome<Descriptor> {
                    guarded(|| {
                        Ok(Descriptor {
                            kind: crate::PluginKind::$bound.name().into(),
                            name: P::NAME.into(),
                            version: self.0.into(),
                            description: P::DESCRIPTION.into(),
                            options: P::options().into(),
                        })
                    })
                }

                fn example(&self) -> RString {
                    P::EXAMPLE.into()
                }

                $(fn preferred_scheme(&self) -> RString {
                    $scheme.into()
                })?

                fn $method(&self, host: SetupRef<'_> $(, $system: &System)?) -> Outcome<abi::$boxed> {
                    guarded(|| {
                        let $setup = Setup::from_host(&host)?;
                        Ok(abi::$boxed::from_value(Instance($create?), TD_Opaque))
                    })
                }
            }

            PluginBox::from_value(Factory::<P>(version, PhantomData), TD_Opaque)
        }
    };
}

factory!(pde, Pde, PdeBox, |setup| Equations::new(setup, P::system));
factory!(test_norm, TestNorm, TestNormBox, |setup, system| P::new(&setup, system));
factory!(selection, Selection, SelectionBox, |setup| P::new(&setup), prefers P::PREFERRED_SCHEME);
factory!(anisotropy, Anisotropy, AnisotropyBox, |setup| P::new(&setup));
factory!(goal, Goal, GoalBox, |setup, system| Output::new(setup, system, P::state));
factory!(remesher, Remesher, RemesherBox, |setup| P::new(&setup));
factory!(scheme, Scheme, SchemeBox, |setup| P::new(&setup));

pub(super) struct Instance<T>(pub T);

impl<P: TestNorm> abi::TestNorm for Instance<P> {
    fn squares(&self) -> Outcome<RVec<Square>> {
        guarded(|| Ok(self.0.squares().into()))
    }

    fn weights(&self, element: &Element, mut weights: RSliceMut<'_, f64>) -> Outcome<()> {
        guarded(|| self.0.weights(element, &mut weights))
    }

    fn weights_all(&self, elements: RSlice<'_, Element>) -> Outcome<ROption<RVec<f64>>> {
        guarded(|| Ok(self.0.weights_all(&elements)?.map(RVec::from).into()))
    }
}

impl<P: Selection> abi::Selection for Instance<P> {
    fn select(&self, view: ViewRef<'_>, element: usize) -> Outcome<OrderChoice> {
        guarded(|| self.0.select(&View::lent(view), element))
    }

    fn select_all(&self, view: ViewRef<'_>) -> Outcome<ROption<RVec<OrderChoice>>> {
        guarded(|| Ok(self.0.select_all(&View::lent(view))?.map(RVec::from).into()))
    }
}

impl<P: Anisotropy> abi::Anisotropy for Instance<P> {
    fn shape(&self, view: ViewRef<'_>, element: usize, choice: OrderChoice) -> Outcome<Shape> {
        guarded(|| self.0.shape(&View::lent(view), element, choice))
    }

    fn shape_all(
        &self,
        view: ViewRef<'_>,
        choices: RSlice<'_, OrderChoice>,
    ) -> Outcome<ROption<RVec<Shape>>> {
        guarded(|| Ok(self.0.shape_all(&View::lent(view), &choices)?.map(RVec::from).into()))
    }
}

impl<P: Remesher> abi::Remesher for Instance<P> {
    fn remesh(&self, mesh: &MeshData, metric: RSlice<'_, [f64; 3]>) -> Outcome<MeshData> {
        guarded(|| {
            let remeshed =
                self.0.remesh(&convert::mesh_from_data(mesh), &convert::metric_from_data(&metric))?;
            Ok(convert::mesh_to_data(&remeshed))
        })
    }
}

impl<P: Scheme> abi::Scheme for Instance<P> {
    fn adapt(&self, step: StepRef<'_>, present: Solve) -> Outcome<()> {
        guarded(|| {
            let step = Step(step);
            let next = self.0.adapt(&step, Solved::new(present))?;
            step.0.accept(next.number).into()
        })
    }
}
