//! As much of a GitHub runner as `action.yml` needs: inputs, conditions, outputs and a cache.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tickpipe_tests::scratch_directory;

use super::{repository, with_stand_in_cargo};
use crate::support::*;

pub(super) const ACTION: &str = include_str!("../../../../action.yml");

/// The values of expressions such as `inputs.package`.
struct Context(BTreeMap<String, String>);

impl Context {
    fn value(&self, expression: &str) -> String {
        match expression.strip_prefix('\'') {
            Some(literal) => literal.trim_end_matches('\'').to_owned(),
            None => self.0.get(expression).cloned().unwrap_or_default(),
        }
    }

    fn holds(&self, condition: &str) -> bool {
        condition.split(" && ").all(|comparison| match comparison.split(' ').collect::<Vec<_>>()[..] {
            [left, "==", right] => self.value(left) == self.value(right),
            [left, "!=", right] => self.value(left) != self.value(right),
            _ => panic!("cannot read the condition {condition}"),
        })
    }

    fn expand(&self, template: &str) -> String {
        self.value(template.strip_prefix("${{ ").unwrap().strip_suffix(" }}").unwrap())
    }
}

/// Runs the action in a new job, which leaves `job/env` and `job/path`. A step that fails gives its stderr.
pub(super) fn run_action(inputs: &[(&str, &str)]) -> Result<(), String> {
    shell("rm -rf job; mkdir -p job saved; touch job/env job/path").succeeds();
    let mut context =
        Context(inputs.iter().map(|(name, value)| (format!("inputs.{name}"), value.to_string())).collect());
    for step in ACTION.split("\n    - ").skip(1) {
        let step: BTreeMap<_, _> = step.lines().filter_map(|line| line.trim().split_once(": ")).collect();
        if step.get("if").is_some_and(|condition| !context.holds(condition)) {
            continue;
        }
        write("job/output", "");
        match step.get("uses") {
            Some(action) => {
                use_cache(action, &context.expand(step["key"]), context.expand(step["path"]).as_ref())
            }
            None => run_script(&step, &context)?,
        }
        for (name, value) in read("job/output").lines().map(|line| line.split_once('=').unwrap()) {
            context.0.insert(format!("steps.{}.outputs.{name}", step["id"]), value.to_owned());
        }
    }
    Ok(())
}

fn run_script(step: &BTreeMap<&str, &str>, context: &Context) -> Result<(), String> {
    let job = scratch_directory().join("job");
    let mut script = with_stand_in_cargo(shell(step["run"].trim_matches('\'')));
    script.env("GITHUB_ACTION_PATH", repository()).env("RUNNER_TEMP", job.join("temp"));
    script.envs(
        [("GITHUB_ENV", "env"), ("GITHUB_PATH", "path"), ("GITHUB_OUTPUT", "output")]
            .map(|(name, file)| (name, job.join(file))),
    );
    script.env("RUSTFLAGS", "-C target-cpu=native");
    let variables = step.iter().filter(|(name, _)| name.starts_with(char::is_uppercase));
    let output = script.envs(variables.map(|(name, value)| (name, context.expand(value)))).output().unwrap();
    output.status.success().then_some(()).ok_or_else(|| String::from_utf8(output.stderr).unwrap())
}

fn use_cache(action: &str, key: &str, path: &Path) {
    let saved = scratch_directory().join("saved").join(key);
    match action.split('@').next().unwrap() {
        "actions/cache/save" => drop(fs::copy(path, saved).unwrap()),
        "actions/cache/restore" if saved.exists() => {
            shell(r#"install -D "$0" "$1""#).args([&saved, path]).succeeds();
            write("job/output", "cache-hit=true");
        }
        "actions/cache/restore" => {}
        other => panic!("there is no stand-in for {other}"),
    }
}
