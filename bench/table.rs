//! The benchmarks, as each group's `inputs.tsv` lists them. Shared with the tests.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Suite,
    Styles,
    /// These programs are OCaml too, and so their own floors.
    EffectFree,
    Exceptions,
    /// The peers on OCaml 5's effects, which are their own floors too.
    Ocaml5,
}

pub const GROUPS: [Group; 5] =
    [Group::Suite, Group::Styles, Group::EffectFree, Group::Exceptions, Group::Ocaml5];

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
    fn directory(self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(match self {
            Group::Suite => "bench",
            Group::Styles => "bench/styles",
            Group::EffectFree => "bench/effect_free",
            Group::Exceptions => "bench/exceptions",
            Group::Ocaml5 => "bench/peers/ocaml5",
        })
    }

    fn benchmarks(self) -> Vec<Benchmark> {
        let inputs = match self {
            Group::Suite => include_str!("inputs.tsv"),
            Group::Styles => include_str!("styles/inputs.tsv"),
            Group::EffectFree => include_str!("effect_free/inputs.tsv"),
            Group::Exceptions => include_str!("exceptions/inputs.tsv"),
            Group::Ocaml5 => {
                let tasks = [Group::Suite, Group::Styles].into_iter().flat_map(Group::benchmarks);
                let peers = tasks.map(|task| Benchmark { group: self, ..task });
                return peers.filter(|peer| peer.program().exists()).collect();
            }
        };
        let workload = |input: &str, output: &str| Workload {
            input: input.into(),
            output: format!("{output}\n"),
        };
        let rows =
            inputs.lines().skip(1).map(move |row| match row.split('\t').collect::<Vec<_>>()[..] {
                [name, small, small_output, large, large_output] => Benchmark {
                    name: name.into(),
                    group: self,
                    small: workload(small, small_output),
                    large: workload(large, large_output),
                },
                _ => panic!("a row of inputs.tsv needs five columns: {row}"),
            });
        rows.collect()
    }
}

impl Benchmark {
    pub fn source(&self, extension: &str) -> PathBuf {
        self.group.directory().join(&self.name).with_extension(extension)
    }

    /// What Reprise compiles.
    pub fn program(&self) -> PathBuf {
        self.source(if self.group == Group::Ocaml5 { "ml" } else { "rep" })
    }

    pub fn workload(&self, size: Size) -> &Workload {
        match size {
            Size::Small => &self.small,
            Size::Large => &self.large,
        }
    }
}
