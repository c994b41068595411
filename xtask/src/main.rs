//! Development tasks, run as `cargo xtask TASK`.

mod answer;
mod bench;
mod binary;
mod blocks;
mod browser;
mod engines;
mod generate;
mod growth;
mod install;
mod judge;
mod process;
mod readers;
mod regress;
mod schedulers;
mod suite;
mod tool;

use clap::Parser;

/// Regression suites, benchmarks and other development tasks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Regress(regress::Regress),
    Bench(bench::Bench),
    Summary(bench::Summary),
    Growth(growth::Growth),
    Blocks(blocks::Blocks),
    Generate(generate::Generate),
    Engines(engines::Engines),
    Browser(browser::Browser),
    Graphviz(readers::Graphviz),
    Faudes(readers::Faudes),
    Schedulers(schedulers::Schedulers),
    Install(install::Install),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Regress(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Summary(task) => task.run(),
        Task::Growth(task) => task.run(),
        Task::Blocks(task) => task.run(),
        Task::Generate(task) => task.run(),
        Task::Engines(task) => task.run(),
        Task::Browser(task) => task.run(),
        Task::Graphviz(task) => task.run(),
        Task::Faudes(task) => task.run(),
        Task::Schedulers(task) => task.run(),
        Task::Install(task) => task.run(),
    }
}
