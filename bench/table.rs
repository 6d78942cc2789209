//! The benchmarks, as each group's `inputs.tsv` lists them. Shared with the tests.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Suite,
    Styles,
    /// These programs are OCaml too, and so their own floors.
    EffectFree,
    Exceptions,
}

pub const GROUPS: [Group; 4] = [Group::Suite, Group::Styles, Group::EffectFree, Group::Exceptions];

pub struct Benchmark {
    pub name: String,
    pub group: Group,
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
    GROUPS.into_iter().flat_map(Group::benchmarks).collect()
}

impl Group {
    /// Its directory, and its table of inputs.
    fn files(self) -> (&'static str, &'static str) {
        match self {
            Group::Suite => ("bench", include_str!("inputs.tsv")),
            Group::Styles => ("bench/styles", include_str!("styles/inputs.tsv")),
            Group::EffectFree => ("bench/effect_free", include_str!("effect_free/inputs.tsv")),
            Group::Exceptions => ("bench/exceptions", include_str!("exceptions/inputs.tsv")),
        }
    }

    fn benchmarks(self) -> impl Iterator<Item = Benchmark> {
        let workload = |input: &str, output: &str| Workload {
            input: input.into(),
            output: format!("{output}\n"),
        };
        let (directory, inputs) = self.files();
        inputs.lines().skip(1).map(move |row| match row.split('\t').collect::<Vec<_>>()[..] {
            [name, small, small_output, large, large_output] => Benchmark {
                name: name.into(),
                group: self,
                small: workload(small, small_output),
                large: workload(large, large_output),
            },
            _ => panic!("a row of {directory}/inputs.tsv needs five columns: {row}"),
        })
    }
}

impl Benchmark {
    pub fn source(&self, extension: &str) -> PathBuf {
        let (directory, _) = self.group.files();
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(directory)
            .join(&self.name)
            .with_extension(extension)
    }

    pub fn workload(&self, size: Size) -> &Workload {
        match size {
            Size::Small => &self.small,
            Size::Large => &self.large,
        }
    }
}
