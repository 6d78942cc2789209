//! The benchmarks, as each group's `inputs.tsv` lists them. Shared with the tests.

use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Suite,
    Styles,
    Everyday,
    /// These programs are OCaml too, and so their own floors.
    EffectFree,
    Exceptions,
    /// The peers on OCaml 5's effects, which are their own floors too.
    Ocaml5,
    /// Each is compared with itself on its medium input, which is a tenth of its large one.
    Growth,
    /// Each is compared with itself without its one many-shot handler.
    Corner,
}

pub const GROUPS: [Group; 8] = [
    Group::Suite,
    Group::Styles,
    Group::Everyday,
    Group::EffectFree,
    Group::Exceptions,
    Group::Ocaml5,
    Group::Growth,
    Group::Corner,
];

pub struct Benchmark {
    pub name: String,
    pub group: Group,
    small: Workload,
    medium: Option<Workload>,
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
    /// The large input, for a task that has no medium one
    Medium,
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
            Group::Everyday => "bench/everyday",
            Group::Growth => "bench/growth",
            Group::Corner => "bench/corner",
            Group::EffectFree => "bench/effect_free",
            Group::Exceptions => "bench/exceptions",
            Group::Ocaml5 => "bench/peers/ocaml5",
        })
    }

    fn benchmarks(self) -> Vec<Benchmark> {
        let inputs = match self {
            Group::Suite => include_str!("inputs.tsv"),
            Group::Styles => include_str!("styles/inputs.tsv"),
            Group::Everyday => include_str!("everyday/inputs.tsv"),
            Group::Growth => include_str!("growth/inputs.tsv"),
            Group::Corner => include_str!("corner/inputs.tsv"),
            Group::EffectFree => include_str!("effect_free/inputs.tsv"),
            Group::Exceptions => include_str!("exceptions/inputs.tsv"),
            Group::Ocaml5 => {
                let tasks = [Group::Suite, Group::Styles, Group::Everyday]
                    .into_iter()
                    .flat_map(Group::benchmarks);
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
                [name, small, small_output, large, large_output, ref rest @ ..] => Benchmark {
                    name: name.into(),
                    group: self,
                    small: workload(small, small_output),
                    medium: rest.first_chunk().map(|[input, output]| workload(input, output)),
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
            Size::Medium => self.medium.as_ref().unwrap_or(&self.large),
            Size::Large => &self.large,
        }
    }
}
