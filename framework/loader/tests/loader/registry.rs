//! Which plugins a registry holds, and how they are found.

use std::env::{self, consts::DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use hpdpg_abi::{Entry, MeshData, Value};
use hpdpg_loader::{Kind, Origin, PLUGIN_PATH_VARIABLE, Registry, Setup};
use tempfile::TempDir;

use crate::assert_says;
use crate::scratch::repository;

fn stock() -> Registry {
    Registry::load_only(&[]).unwrap()
}

/// A folder with a copy of the stock remeshers. Any tail makes it another library with the same names.
fn remeshers_with(tail: &[u8]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let path = folder.path().join(format!("libcopy{DLL_SUFFIX}"));
    fs::write(&path, [&hpdpg_test_library::bytes(), tail].concat()).unwrap();
    (folder, path)
}

#[test]
fn every_folder_of_plugins_gives_stock_plugins_of_its_kind() {
    let registry = stock();
    let folders = repository("plugins").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for folder in folders.filter(|folder| folder.is_dir()) {
        let kind: Kind = folder.file_name().unwrap().to_str().unwrap().parse().unwrap();
        let plugin = registry.plugins().iter().find(|plugin| plugin.kind() == kind);
        let plugin = plugin.unwrap_or_else(|| panic!("no stock plugin is of the kind {kind}"));
        assert!(matches!(plugin.origin(), Origin::Stock(package) if *package == format!("hpdpg-{kind}")));
    }
    assert!(registry.plugins().is_sorted_by_key(|plugin| (plugin.kind(), plugin.name())));
}

#[test]
fn a_stock_remesher_refines_a_triangle() {
    let mesh = MeshData {
        vertices: vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into(),
        triangles: vec![[0, 1, 2]].into(),
        regions: vec![0].into(),
        tagged_edges: (0..3).map(|i| hpdpg_abi::EdgeData { vertices: [i, (i + 1) % 3], tag: 1 }).collect(),
        ..MeshData::default()
    };
    let registry = stock();
    let plugin = registry.find(Kind::Remesher, "native").unwrap();
    let configure = |entries: Vec<Entry>| {
        let options = plugin.resolve_options(Value::Table(entries.into())).unwrap();
        plugin.remesher(&Setup {
            options: &options,
            constants: &[],
            functions: &[],
            tabulated: None,
            mesh: &mesh,
        })
    };
    // Equilateral triangles with sides of 0.1 would number 0.5 / (0.01 sqrt(3) / 4) = 115.
    let fine = configure(vec![]).unwrap().remesh(&mesh, [[100.0, 0.0, 100.0]; 3].as_slice().into()).unwrap();
    assert!((80..160).contains(&fine.triangles.len()), "{}", fine.triangles.len());

    let error = configure(vec![Entry { key: "max_triangles".into(), value: "many".into() }]).err().unwrap();
    assert!(error.bad_input && error.to_string().starts_with("option `max_triangles`: expected"), "{error}");
}

#[test]
fn an_unknown_name_gets_the_nearest_and_the_list_or_its_real_kind() {
    let registry = stock();
    let error = |kind, name| registry.find(kind, name).unwrap_err();
    assert_says(error(Kind::Remesher, "natvie"), &["`natvie`", "did you mean `native`", "bamg"]);
    assert_says(error(Kind::Pde, "bamg"), &["no pde plugin `bamg`", "kind is remesher"]);
    assert_eq!(error(Kind::Remesher, "xyzzy").nearest, None);
}

#[test]
fn the_same_library_given_twice_is_no_clash() {
    let (folder, file) = remeshers_with(b"");
    for other in ["notes.txt".to_owned(), format!("._libcopy{DLL_SUFFIX}")] {
        fs::write(folder.path().join(other), "not a library").unwrap();
    }
    let registry = Registry::load_only(&[file.clone(), folder.path().to_owned(), file]).unwrap();
    assert_eq!(registry.plugins().len(), stock().plugins().len());
}

#[test]
#[cfg(target_os = "linux")]
fn a_users_plugin_replaces_the_stock_one_of_its_name_with_a_warning() {
    let (_folder, file) = remeshers_with(b"mine");
    let registry = Registry::load_only(&[file]).unwrap();
    assert_eq!(registry.plugins().len(), stock().plugins().len());
    let warning = |kind, name| registry.warning(registry.find(kind, name).unwrap());
    assert_says(warning(Kind::Remesher, "native").unwrap(), &["`native`", "libcopy", "replaces the stock"]);
    assert_eq!(warning(Kind::Pde, "poisson"), None);
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_in_two_of_the_users_libraries_is_refused_with_both() {
    let (_folders, files): (Vec<_>, Vec<_>) =
        [b"one", b"two"].map(|tail| remeshers_with(tail)).into_iter().unzip();
    let error = Registry::load_only(&files).unwrap_err();
    let [first, second] = [0, 1].map(|index| files[index].canonicalize().unwrap().display().to_string());
    assert_says(error, &["remesher plugin `", "reuses a name", &first, &second]);
}

#[test]
#[ignore = "needs sha256sum"]
fn the_hash_is_that_of_sha256sum() {
    let (_folder, file) = remeshers_with(b"");
    let line = String::from_utf8(Command::new("sha256sum").arg(&file).output().unwrap().stdout).unwrap();
    assert_eq!(
        Registry::load_only(&[file]).unwrap().find(Kind::Remesher, "native").unwrap().sha256(),
        &line[..64]
    );
}

const CHILD: &str = "HPDPG_TEST_CHILD";

/// Starts the test below in a process with no usable temporary or home folder, where it only loads.
fn load_in_child(folder: &Path, variable: &str) -> Child {
    let mut child = Command::new(env::current_exe().unwrap());
    child.args(["--nocapture", "only_what_the_variable_names_is_loaded"]).current_dir(folder);
    child.env(CHILD, "1").env(PLUGIN_PATH_VARIABLE, variable).stdout(Stdio::piped());
    child.envs(["TMPDIR", "HOME", "XDG_RUNTIME_DIR"].map(|name| (name, folder.join("missing"))));
    child.spawn().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn only_what_the_variable_names_is_loaded() {
    if env::var_os(CHILD).is_some() {
        let origin =
            |registry: Registry| registry.find(Kind::Remesher, "native").unwrap().origin().to_string();
        return println!("{}", Registry::load(&[]).map_or_else(|error| error.to_string(), origin));
    }
    // The copy in the current folder replaces the stock if it is loaded.
    let (folder, _) = remeshers_with(b"clash");
    fs::create_dir(folder.path().join("empty")).unwrap();
    let cases = [
        ("", "stock"),
        (":", "stock"),
        (":empty::", "stock"),
        (".", "libcopy"),
        ("empty:libcopy.so", "libcopy"),
        ("libm.so.6", "cannot read the plugin path libm.so.6"),
    ];
    let children = cases.map(|(variable, _)| load_in_child(folder.path(), variable));
    for (child, (variable, expected)) in children.into_iter().zip(cases) {
        let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        assert!(output.contains(expected), "{variable:?} gave: {output}");
    }
}
