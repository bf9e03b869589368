//! Libraries written with the SDK that misbehave.

use std::path::PathBuf;

use hpdpg_abi::{MeshData, PluginError, RemesherBox, Value};
use hpdpg_loader::{LoadedPlugin, Setup, open_library};

use crate::assert_says;
use crate::scratch::{Scratch, repository};

fn faulty(fault: &str) -> PathBuf {
    let sdk = format!("hpdpg-sdk.path = {:?}", repository("framework/sdk"));
    Scratch::new(&format!("faulty_{fault}")).library("plugins/faulty.rs", &sdk, fault)
}

fn configure(plugin: &LoadedPlugin) -> Result<RemesherBox, PluginError> {
    let options = Value::Table(Default::default());
    plugin.remesher(&Setup {
        options: &options,
        constants: &[],
        functions: &[],
        tabulated: None,
        mesh: &MeshData::default(),
    })
}

#[test]
#[ignore = "builds crates"]
fn a_library_whose_plugins_cannot_be_listed_is_named_with_the_cause() {
    let cases = [
        ("descriptor", "no options today"),
        ("name", "\"two words\""),
        ("repeated", "two remesher plugins named `faulty`"),
    ];
    for (fault, cause) in cases {
        assert_says(open_library(&faulty(fault)).unwrap_err(), &[&format!("faulty_{fault}"), cause]);
    }
}

#[test]
#[ignore = "builds crates"]
fn a_panic_while_configuring_names_the_plugin_and_its_library() {
    let plugins = open_library(&faulty("configure")).unwrap();
    let error = configure(&plugins[0]).err().unwrap();
    assert_says(error, &["remesher plugin `faulty`", "faulty_configure", "panicked at", "no remesher today"]);
}

#[test]
#[ignore = "builds crates"]
fn an_instance_outlives_its_plugin_and_turns_a_panic_into_an_error() {
    let remesher = configure(&open_library(&faulty("remesh")).unwrap()[0]).unwrap();
    let error = remesher.remesh(&MeshData::default(), Default::default()).unwrap_err();
    assert_says(error, &["panicked at", "no mesh today"]);
}
