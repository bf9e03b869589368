//! Writing the crate of a new plugin from the files under `templates/`.

mod sdk;
mod workspace;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use hpdpg_loader::{Kind, Origin, Registry};

/// What the templates call the plugin.
const PLACEHOLDER: &str = "my-plugin";

/// Crates that every plugin links, and whose names it therefore cannot take.
const RESERVED: [&str; 9] =
    ["alloc", "core", "proc_macro", "std", "test", "hpdpg_abi", "hpdpg_expr", "hpdpg_mesh", "hpdpg_sdk"];

/// Why no crate is written.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant and fields")]
pub enum ScaffoldError {
    #[error(
        "the plugin is named after its folder, and {0:?} cannot name a crate: start with a letter, and use \
         only ASCII letters, digits, `-` and `_`"
    )]
    Name(String),
    #[error("`{0}` names a crate that every plugin links; choose another folder name")]
    Reserved(String),
    #[error("`{name}` is the name of a stock {kind} plugin; choose another folder name")]
    Stock { name: String, kind: Kind },
    #[error("{} already exists and is not an empty folder; nothing was written", .0.display())]
    Occupied(PathBuf),
    #[error(
        "{} is neither a checkout of hpdpg nor its folder framework/sdk; --sdk takes one of those, or a git URL \
         such as https://..., ssh://... or file://...", .0.display()
    )]
    NoSdk(PathBuf),
    #[error(
        "the source that this hpdpg was built from is gone; pass --sdk with a checkout of hpdpg or its git URL"
    )]
    SourceGone,
    #[error("Cargo.toml cannot name {}, which is not valid UTF-8", .0.display())]
    NotText(PathBuf),
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

/// What a new crate starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Template {
    /// The example of a kind.
    Of(Kind),
    /// A `pde` with a nonlinear term.
    NonlinearPde,
}

impl Template {
    fn kind(self) -> Kind {
        if let Self::Of(kind) = self { kind } else { Kind::Pde }
    }
}

/// A crate that has been written.
#[derive(Clone, Debug)]
pub struct NewCrate {
    /// The name of the plugin and of its package.
    pub name: String,
    /// The commands that build, check and run it from its folder, one to a line.
    pub commands: String,
}

/// Writes a plugin named after `folder`, which must be empty or not exist yet.
///
/// `sdk` is a checkout, the SDK's folder or a git URL; by default the source that this was built from.
pub fn new_plugin(
    template: Template,
    folder: &Path,
    sdk: Option<&str>,
    registry: &Registry,
) -> Result<NewCrate, ScaffoldError> {
    let place = resolved(folder);
    let name = place.file_name().unwrap_or_default().to_string_lossy().into_owned();
    check_name(template.kind(), &name, registry)?;
    if folder.symlink_metadata().is_ok() && !folder.read_dir().is_ok_and(|mut files| files.next().is_none()) {
        return Err(ScaffoldError::Occupied(folder.to_owned()));
    }
    let depth = workspace::depth_as_member(&place);
    let (library, up) = (library_name(&name), "../".repeat(depth.unwrap_or(0)));
    let fill = |template: &str| template.replace(PLACEHOLDER, &name);
    let mut package = fill(&include_str!("../../templates/package.toml").replace("my_plugin", &library))
        .replace("{ path = \"SDK\" }", &sdk::dependency(sdk)?);
    if depth.is_none() {
        package += include_str!("../../templates/standalone.toml");
    }
    let commands = include_str!("../../templates/commands.txt")
        .replace("LIBRARY", &format!("{up}target/release/{DLL_PREFIX}{library}{DLL_SUFFIX}"));
    let (source, experiment) = templates(template);
    let files = [
        ("Cargo.toml", package),
        ("src/lib.rs", fill(source)),
        ("experiment.toml", fill(experiment)),
        ("README.md", fill(&include_str!("../../templates/README.md").replace("COMMANDS\n", &commands))),
        (".gitignore", include_str!("../../templates/gitignore").to_owned()),
        ("rustfmt.toml", include_str!("../../../../rustfmt.toml").to_owned()),
    ];
    for (file, text) in files {
        let path = folder.join(file);
        let written = (fs::create_dir_all(path.parent().unwrap_or(folder)))
            .and_then(|()| File::create_new(&path)?.write_all(text.as_bytes()));
        written.map_err(|cause| ScaffoldError::Write { path, cause })?;
    }
    Ok(NewCrate { name, commands })
}

/// The source and the experiment of a template.
fn templates(template: Template) -> (&'static str, &'static str) {
    macro_rules! from {
        ($folder:literal) => {
            (
                include_str!(concat!("../../templates/", $folder, "/lib.rs")),
                include_str!(concat!("../../templates/", $folder, "/experiment.toml")),
            )
        };
    }
    match template.kind() {
        _ if template == Template::NonlinearPde => from!("nonlinear-pde"),
        Kind::Pde => from!("pde"),
        Kind::TestNorm => from!("test-norm"),
        Kind::Selection => from!("selection"),
        Kind::Anisotropy => from!("anisotropy"),
        Kind::Goal => from!("goal"),
        Kind::Remesher => from!("remesher"),
        Kind::Scheme => from!("scheme"),
        other => unreachable!("the kind {other} has no template"),
    }
}

/// The path with the part of it that exists made canonical, so that `.` has a name too.
fn resolved(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let resolve = |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
    path.ancestors().find_map(resolve).unwrap_or(path)
}

fn library_name(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

fn check_name(kind: Kind, name: &str, registry: &Registry) -> Result<(), ScaffoldError> {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    if !name.starts_with(|letter: char| letter.is_ascii_alphabetic()) || !name.chars().all(is_allowed) {
        Err(ScaffoldError::Name(name.to_owned()))
    } else if RESERVED.contains(&library_name(name).as_str()) {
        Err(ScaffoldError::Reserved(name.to_owned()))
    } else if registry.find(kind, name).is_ok_and(|plugin| matches!(plugin.origin(), Origin::Stock(_))) {
        Err(ScaffoldError::Stock { name: name.to_owned(), kind })
    } else {
        Ok(())
    }
}
