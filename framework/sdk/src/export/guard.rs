//! Turning panics into errors: one that reached the boundary would end the host.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};
use std::sync::Once;

use hpdpg_abi::Outcome;

use crate::{Error, Result};

/// The sources of the host that run below a plugin.
const HOST: [&str; 6] = [
    "framework/adapt/",
    "framework/curved/",
    "framework/dpg/",
    "framework/host/",
    "framework/linalg/",
    "framework/loader/",
];

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs plugin code. A panic is not printed but returned, with its place in the source.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Outcome<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = take_hook();
        set_hook(Box::new(move |panic| match panic.location() {
            // A stock plugin shares this hook with the host, whose own panics must still be printed.
            Some(place) if GUARDED.get() && !HOST.iter().any(|own| place.file().contains(own)) => {
                PLACE.set(format!(" at {place}"))
            }
            _ => previous(panic),
        }));
    });
    let outer = GUARDED.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(outer);
    let explained = result.unwrap_or_else(|payload| {
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Error::failed(format!("panicked{}: {}", PLACE.take(), text.unwrap_or("no message"))))
    });
    explained.into()
}
