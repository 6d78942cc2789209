//! The benchmarks, as `inputs.tsv` lists them. Shared with the tests.

use std::path::{Path, PathBuf};

pub struct Benchmark {
    pub name: String,
    small: Workload,
    large: Workload,
}

pub struct Workload {
    /// The program's one argument.
    pub input: String,
    /// All that it prints.
    pub output: String,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Size {
    Small,
    Large,
}

pub fn all() -> Vec<Benchmark> {
    let workload =
        |input: &str, output: &str| Workload { input: input.into(), output: format!("{output}\n") };
    let rows = include_str!("inputs.tsv").lines().skip(1);
    rows.map(|row| match row.split('\t').collect::<Vec<_>>()[..] {
        [name, small, small_output, large, large_output] => Benchmark {
            name: name.into(),
            small: workload(small, small_output),
            large: workload(large, large_output),
        },
        _ => panic!("a row of inputs.tsv needs five columns: {row}"),
    })
    .collect()
}

impl Benchmark {
    pub fn source(&self, extension: &str) -> PathBuf {
        let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench");
        directory.join(&self.name).with_extension(extension)
    }

    pub fn workload(&self, size: Size) -> &Workload {
        match size {
            Size::Small => &self.small,
            Size::Large => &self.large,
        }
    }
}
