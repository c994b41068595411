//! From keywords to a question, and from that to its answer.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use spp::{
    Cancel, CertificateFile, Error, Goal, Load, Names, Objective, Options, Problem, Progress,
    Query, Question, Strategy,
};

use crate::answer::Answer;
use crate::error::{raised, refused};
use crate::settings::{self, Keywords, Model, Source};
use crate::waiting::wait_for;

const MOST_POLICIES: NonZeroUsize = NonZeroUsize::new(1000).unwrap();
const MOST_JOBS: usize = 4096;

/// A question whose names are looked up once there is a problem.
type Asked = Box<dyn FnOnce(&Problem) -> Result<Question, Error> + Send>;

/// Opens the files once.
#[pyfunction]
pub fn read(py: Python, models: Vec<Source>, keywords: Bound<PyDict>) -> PyResult<Model> {
    let keywords = Keywords(keywords);
    let load = settings::load(models, &keywords)?;
    keywords.finish()?;
    wait_for(py, &Cancel::default(), || load.read(), || Ok(()))?.map(Model).map_err(raised)
}

/// Answers the question of the command with this name.
#[pyfunction]
pub fn ask(
    py: Python,
    command: &str,
    models: Vec<Source>,
    keywords: Bound<PyDict>,
) -> PyResult<Answer> {
    let (started, keywords) = (Instant::now(), Keywords(keywords));
    let (mut load, asked) = (settings::load(models, &keywords)?, question(command, &keywords)?);
    let (mut options, callback) = (options(&keywords)?, keywords.take::<Bound<PyAny>>("progress")?);
    keywords.finish()?;
    load.jobs = options.jobs;

    let build = if matches!(command, "cover" | "verify") { Load::any } else { Load::problem };
    let cancel = options.cancel.clone();
    let problem = wait_for(py, &cancel, move || build(load), || Ok(()))?.map_err(raised)?;
    let question = asked(&problem).map_err(raised)?;

    let news = Arc::new(Mutex::new(None::<Progress>));
    let inbox = Arc::clone(&news);
    options.progress = callback.is_some().then(|| -> spp::ProgressHandler {
        Arc::new(move |it| *inbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(it.clone()))
    });
    let report = || {
        let latest = news.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some((progress, callback)) = latest.zip(callback.as_ref()) else { return Ok(()) };
        let cost = progress.best.map(|best| problem.set().cost(&best).to_string());
        callback
            .call1((progress.lower_bound.to_string(), cost, progress.statistics.attacks))
            .map(drop)
    };
    options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
    let of = problem.clone();
    let answer = wait_for(py, &cancel, move || spp::ask(&of, question, &options), report)?;
    answer.map(Answer).map_err(raised)
}

fn options(keywords: &Keywords) -> PyResult<Options> {
    let mut options = Options::default();
    options.timeout = match keywords.take::<f64>("timeout")? {
        Some(seconds) if seconds >= 0.0 => Duration::try_from_secs_f64(seconds).ok(),
        Some(_) => return Err(refused("timeout: give a number of seconds, such as 10 or 0.5")),
        None => None,
    };
    options.jobs = keywords.take("jobs")?;
    if options.jobs.is_some_and(|jobs| jobs.get() > MOST_JOBS) {
        return Err(refused(format!("jobs: give a number of threads from 1 to {MOST_JOBS}")));
    }
    options.memory = keywords.take("memory")?;
    options.certify = keywords.switch("certify")?;
    Ok(options)
}

fn question(command: &str, keywords: &Keywords) -> PyResult<Asked> {
    let explains = ["solve", "check", "audit"].contains(&command) && keywords.switch("explain")?;
    let asked: Asked = match command {
        "solve" => {
            let (query, goal) = (query(keywords)?, goal(keywords)?);
            let alternatives = keywords.switch("alternatives")?;
            Box::new(move |problem| {
                let mut query = query(problem)?;
                (query.goal, query.alternatives) = (goal, alternatives);
                Ok(Question::solve(query))
            })
        }
        "check" => match keywords.take::<PathBuf>("policy_file")? {
            Some(path) => Box::new(move |it| it.policy_file(&path).map(Question::check_file)),
            None => {
                let policy = names(keywords, "policy")?;
                Box::new(move |problem| problem.policy(&policy).map(Question::check))
            }
        },
        "audit" => {
            let must_pass = names(keywords, "must_pass")?;
            Box::new(move |problem| problem.actions("must_pass", &must_pass).map(Question::audit))
        }
        "frontier" => {
            let up_to = keywords.take::<std::num::NonZeroU64>("up_to")?;
            let up_to = up_to.ok_or_else(|| refused("up_to: give the highest requirement"))?.get();
            let query = query(keywords)?;
            Box::new(move |problem| Ok(Question::frontier(up_to, query(problem)?)))
        }
        "cover" => {
            let targets = keywords.list("targets")?;
            Box::new(|_| Ok(Question::cover(targets)))
        }
        _ => {
            let file = match keywords.take::<String>("certificate_text")? {
                Some(text) => CertificateFile::parse(text.as_bytes()),
                None => CertificateFile::read(
                    keywords.take::<PathBuf>("certificate")?.unwrap_or_default(),
                ),
            };
            let (file, targets) = (file.map_err(raised)?, keywords.list("targets")?);
            Box::new(|_| Ok(Question::verify(file, targets)))
        }
    };
    Ok(Box::new(move |problem| Ok(asked(problem)?.explained(explains))))
}

/// A list of names, or one text that lists them as a flag does.
fn names(keywords: &Keywords, name: &str) -> PyResult<Names> {
    #[derive(FromPyObject)]
    enum Given {
        Text(String),
        List(Vec<String>),
    }
    Ok(match keywords.take(name)? {
        Some(Given::Text(text)) => Names::lists([text]),
        Some(Given::List(names)) => Names::exact(names),
        None => Names::default(),
    })
}

fn query(keywords: &Keywords) -> PyResult<impl FnOnce(&Problem) -> Result<Query, Error> + use<>> {
    let mut query = Query::default();
    let objectives = [("total", Objective::Total), ("highest", Objective::Highest)];
    let strategies = [("learn", Strategy::Learn), ("enumerate", Strategy::Enumerate)];
    query.objective = keywords.choice("objective", &objectives)?.unwrap_or_default();
    query.strategy = keywords.choice("strategy", &strategies)?.unwrap_or_default();
    let (require, forbid) = (names(keywords, "require")?, names(keywords, "forbid")?);
    Ok(move |problem: &Problem| {
        query.require = problem.events("require", &require)?;
        query.forbid = problem.events("forbid", &forbid)?;
        Ok(query)
    })
}

fn goal(keywords: &Keywords) -> PyResult<Goal> {
    let most = || keywords.take("max_policies").map(|most| most.unwrap_or(MOST_POLICIES));
    match (keywords.exact("budget")?, keywords.exact("gap")?, keywords.switch("all")?) {
        (None, None, false) => Ok(Goal::Optimum),
        (Some(budget), None, false) => Ok(Goal::Budget(budget)),
        (None, Some(gap), false) => Ok(Goal::WithinGap(gap)),
        (None, None, true) => most().map(Goal::AllOptima),
        _ => Err(refused("give only one of `budget`, `gap` and `all`")),
    }
}
