//! Development tasks, run as `cargo xtask TASK`.

mod answer;
mod bench;
mod binary;
mod growth;
mod judge;
mod process;
mod regress;
mod suite;

use clap::Parser;

/// Regression suites, benchmarks and other development tasks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Regress(regress::Regress),
    Bench(bench::Bench),
    Summary(bench::Summary),
    Growth(growth::Growth),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Regress(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Summary(task) => task.run(),
        Task::Growth(task) => task.run(),
    }
}
