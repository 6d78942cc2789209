//! One group's table, printed a row at a time.

use crate::contenders::Contender;
use crate::measure::geometric_mean;

/// CPU seconds for one task.
pub struct Times {
    /// What the others are compared with.
    pub baseline: f64,
    /// `None` for a contender that has no version of the task.
    pub contenders: Vec<Option<f64>>,
}

pub struct Report {
    /// Each contender's ratios so far.
    ratios: Vec<Vec<f64>>,
}

impl Report {
    pub fn begin(group: &str, baseline: &str, contenders: &[Contender]) -> Report {
        let headings = contenders.iter().map(|each| (format!("{} s", each.name()), "ratio".into()));
        print_row(group, &format!("{baseline} s"), headings);
        Report { ratios: vec![Vec::new(); contenders.len()] }
    }

    pub fn add(&mut self, program: &str, times: &Times) {
        let cells = times.contenders.iter().zip(&mut self.ratios).map(|(time, ratios)| {
            let Some(time) = time else { return ("-".into(), "-".into()) };
            let ratio = time / times.baseline;
            ratios.push(ratio);
            (format!("{time:.3}"), format!("{ratio:.2}"))
        });
        print_row(&format!("  {program}"), &format!("{:.3}", times.baseline), cells);
    }

    /// A peer's figures cover only its own tasks, so the mean says how many those are.
    pub fn finish(self) {
        let mean = |ratios: &Vec<f64>| {
            (format!("of {}", ratios.len()), format!("{:.2}", geometric_mean(ratios)))
        };
        let worst = |ratios: &Vec<f64>| {
            (String::new(), format!("{:.2}", ratios.iter().copied().fold(0.0, f64::max)))
        };
        print_row("geometric mean", "", self.ratios.iter().map(mean));
        print_row("worst case", "", self.ratios.iter().map(worst));
        println!();
    }
}

fn print_row(name: &str, baseline: &str, cells: impl Iterator<Item = (String, String)>) {
    let cells: String = cells.map(|(time, ratio)| format!("{time:>14}{ratio:>8}")).collect();
    println!("{name:<24}{baseline:>12}{cells}");
}
