//! `scripts/package`, and the GitHub `action`, which can install what it makes.
//!
//! A release build would take minutes, so a stand-in for cargo hands over the build that is under test.

mod action;
mod runner;

use std::path::{Path, PathBuf};
use std::process::Command;

use tickpipe_tests::{library, scratch_directory};

use crate::support::*;

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Has `command` find the stand-in as its only cargo, and no `tickpipe`. Calls are noted in `cargo.log`.
fn with_stand_in_cargo(mut command: Command) -> Command {
    let script = r#"#!/bin/sh
        echo "$1 ${RUSTFLAGS-}" >>"$HOME/cargo.log"
        for last; do :; done
        case $1 in
        build) install -D -t "$CARGO_TARGET_DIR/release" "$COMMAND" "$DRIVER" "$LOCKSTEP" ;;
        install) install -D -t "$last/bin" "$COMMAND" ;;
        esac"#;
    shell(r#"install -D /dev/stdin tools/cargo <<<"$0""#).arg(script).succeeds();
    let home = scratch_directory();
    command.env("PATH", format!("{}/tools:/usr/bin:/bin", home.display()));
    command.env("CARGO_TARGET_DIR", home.join("target")).env("XDG_CACHE_HOME", home.join("cache"));
    command.env("COMMAND", TICKPIPE).env("DRIVER", library());
    command.env("LOCKSTEP", library().with_file_name("libtickpipe_lockstep.so"));
    command
}

fn package() -> Command {
    let mut command = with_stand_in_cargo(command(repository().join("scripts/package")));
    command.env("DPKG_DEB_COMPRESSOR_TYPE", "none");
    command
}

#[test]
fn each_package_gives_a_command_that_uses_the_driver_beside_it_and_the_action_takes_each() {
    let paths: Vec<PathBuf> = package().arg("my packages").succeeds().lines().map(PathBuf::from).collect();
    let [tarball, debian, wheel] = &paths[..] else { panic!("{paths:?}") };
    let unpack = r#"mkdir tarball; tar -xf "$0" -C tarball --strip-components 1; dpkg-deb --extract "$1" debian
        /usr/bin/python3 -m venv wheel; wheel/bin/pip install --quiet --no-index "$2""#;
    shell(unpack).args([tarball, debian, wheel]).exits_with(0);
    for prefix in ["tarball", "debian/usr", "wheel"].map(|name| scratch_directory().join(name)) {
        let installed = || command(prefix.join("bin/tickpipe"));
        let variables = installed().args(["env", "--clock", "lockstep"]).succeeds();
        for file in ["icd.json", "libtickpipe_lockstep.so"] {
            assert_contains(&variables, prefix.join("lib/tickpipe").join(file).to_str().unwrap());
        }
        assert_contains(
            &installed().args(["run", "--", "vulkaninfo", "--summary"]).exits_with(0).stdout,
            "Tickpipe",
        );
    }
    let uninstall = "wheel/bin/pip uninstall --quiet --yes tickpipe; find wheel -ipath '*tickpipe*' -type f";
    assert_eq!(shell(uninstall).exits_with(0).stdout, "");

    for pattern in ["my packages/*.tar.gz", "my packages/tickpipe_*.deb\n", wheel.to_str().unwrap()] {
        action::assert_sets_up(&[("package", pattern)]);
    }
    assert_eq!(read("cargo.log"), "build \n");
}

#[test]
fn what_cannot_be_packaged_is_refused_before_anything_is_built() {
    let other = if cfg!(target_arch = "x86_64") { "AARCH64" } else { "X86_64" };
    package().args(["--for", "sparc"]).refuses("x86_64, aarch64 or both");
    package().args(["one", "two"]).refuses("usage");
    let linker = format!("CARGO_TARGET_{other}_UNKNOWN_LINUX_GNU_LINKER");
    package().args(["--for", "both"]).env(linker, "absent-linker").refuses("needs absent-linker");
    assert!(!scratch_directory().join("cargo.log").exists());
}

#[test]
fn the_scripts_pass_shellcheck() {
    shell("shellcheck $(grep -l '^#!.*bash' scripts/* .ci/run)").current_dir(repository()).succeeds();
}
