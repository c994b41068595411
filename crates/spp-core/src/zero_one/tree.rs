//! The search of one thread: depth first, with a jump to the best open node now and then.

use super::exact::Combination;
use super::frontier::{Frontier, Node};
use super::walk::Walk;
use super::{Judgement, Oracle, Solver, knob};
use crate::Stop;
use crate::lp::Status;

const PIVOTS_PER_SOLVE: usize = 20_000;
/// While the waiting nodes take more memory than this, each is searched to its end.
const MOST_WAITING_BYTES: usize = 128 << 20;
const WHOLE: f64 = 1e-6;

pub(super) struct Tree<'s, 'a> {
    solver: &'s mut Solver<'a>,
    frontier: &'s Frontier,
    oracle: &'s mut dyn Oracle,
    nodes: u64,
    solves: u64,
    mean: Vec<f64>,
    /// The simplex's work at which the next local search is due, and how many have failed in a row.
    next_walk: u64,
    failed_walks: u64,
    first_work: u64,
}

impl<'s, 'a> Tree<'s, 'a> {
    pub fn new(
        solver: &'s mut Solver<'a>,
        frontier: &'s Frontier,
        oracle: &'s mut dyn Oracle,
    ) -> Self {
        let first_work = solver.relaxation.lp.work();
        Tree {
            first_work,
            next_walk: first_work + solver.rules.patience,
            failed_walks: 0,
            solver,
            frontier,
            oracle,
            nodes: 0,
            solves: 0, mean: Vec::new(),
        }
    }

    /// Searches until the simplex's work reaches `until`, and says whether the search is over.
    pub fn search(&mut self, until: u64) -> Result<bool, Stop> {
        let mut account = self.solver.watch.account();
        let node_bytes = 192 + self.solver.costs.len() / 4;
        while let Some(mut lease) = self.frontier.take() {
            let waiting = self.frontier.len() * node_bytes;
            let may_jump = !self.solver.log.is_recording() && waiting < MOST_WAITING_BYTES;
            let jump_at = self.nodes + 1 + (self.nodes / 4).min(knob("DIVE", 50.0) as u64);
            while let Some(node) = lease.nodes.pop() {
                self.nodes += 1;
                lease.nodes.extend(self.process(node)?.into_iter().flatten());
                account.hold(self.solver.bytes() + waiting + lease.nodes.len() * node_bytes)?;
                if may_jump && self.nodes >= jump_at || self.frontier.has_idle_thread() {
                    break;
                }
            }
            lease.give_back();
            if let Some(bound) = self.frontier.bound() {
                self.oracle.bound(bound * self.solver.costs.factor());
            }
            if self.solver.relaxation.lp.work() >= until {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Closes a node, or gives its two halves.
    fn process(&mut self, mut node: Node) -> Result<Option<[Node; 2]>, Stop> {
        let (mut rounds, mut previous) = (0, f64::NEG_INFINITY);
        let is_root = node.split.is_none();
        let mut stalls = 0;
        loop {
            self.solver.watch.poll()?;
            let Some(most) = self.frontier.most().filter(|&most| node.bound <= most) else {
                return Ok(None);
            };
            let Some(status) = self.relax(&mut node, most)? else { return Ok(None) };
            let point = self.solver.relaxation.lp.values().to_vec();
            let objective = self.solver.relaxation.lp.objective();
            let free = node.domain.free_variables().map(|variable| (variable, point[variable]));
            let fractional: Vec<_> = free.filter(|x| WHOLE < x.1 && x.1 < 1.0 - WHOLE).collect();
            if fractional.is_empty() || status != Status::Optimal {
                let rounded = |at: usize| node.domain.get(at).unwrap_or(point[at] > 0.5);
                let chosen: Vec<bool> = (0..point.len()).map(rounded).collect();
                match self.settle(&node, &chosen, most, status)? {
                    Next::Solve => continue,
                    Next::Close => return Ok(None),
                    Next::Split(variable) => {
                        return Ok(Some(self.split(&node, variable, point[variable])));
                    }
                }
            }
            rounds += 1;
            let gap = self.solver.costs.cutoff(most) - objective;
            let worthwhile = if is_root {
                stalls = if objective - previous > knob("RTAIL", 0.002) * objective {
                    0
                } else {
                    stalls + 1
                };
                stalls < knob("STALLS", 5.0) as u32
            } else {
                rounds <= knob("ROUNDS", 10.0) as u32
                    && objective - previous > knob("TAIL", 0.05) * gap
            };
            previous = objective;
            if worthwhile && self.separate(&point, is_root)? {
                if is_root {
                    if knob("LOG", 0.0) > 1.0 && rounds % 10 == 0 {
                        eprintln!(
                            "round {rounds} obj {objective} most {most} frac {} rows {} work {}M",
                            fractional.len(),
                            self.solver.relaxation.rows().len(),
                            self.solver.relaxation.lp.work() >> 20
                        );
                    }
                    self.oracle.bound(node.bound * self.solver.costs.factor());
                    self.walk(&point)?;
                }
                continue;
            }
            if is_root || self.nodes % knob("GUESS", 16.0) as u64 == 0 {
                self.guess(&point)?;
            }
            self.walk(&point)?;
            if self.nodes.is_power_of_two() && knob("LOG", 0.0) > 0.0 {
                eprintln!(
                    "node {} solves {} bound {} lb {} most {} rows {} tight {} frac {} pool {} open {} work {}M",
                    self.nodes,
                    self.solves,
                    node.bound,
                    self.frontier.bound().unwrap_or(0),
                    most,
                    self.solver.relaxation.rows().len(),
                    self.solver.relaxation.lp.duals().len(),
                    fractional.len(),
                    self.solver.pool.len(),
                    self.frontier.len(),
                    self.solver.relaxation.lp.work() >> 20
                );
            }
            let variable = self.solver.choose_split(&fractional, self.solver.costs.cutoff(most))?;
            node.objective = objective;
            return Ok(Some(self.split(&node, variable, point[variable])));
        }
    }

    /// Solves the relaxation and draws the exact conclusions. `None` if they close the node.
    fn relax(&mut self, node: &mut Node, most: u128) -> Result<Option<Status>, Stop> {
        let Solver { relaxation, costs, log, pseudocosts, rules, watch, .. } = &mut *self.solver;
        relaxation.age();
        relaxation.restrict(&node.domain);
        let mut cutoff = costs.cutoff(most);
        self.solves += 1;
        loop {
            let status = relaxation.lp.solve(PIVOTS_PER_SOLVE, cutoff, watch)?;
            if let Some((variable, value)) = node.split.take() {
                let rise = relaxation.lp.objective().min(cutoff) - node.objective;
                pseudocosts.record(variable, value, node.domain.get(variable) == Some(true), rise);
            }
            let combination = match status {
                Status::Infeasible => relaxation.ray(),
                _ => relaxation.duals(costs),
            };
            if let Some(evaluation) = combination.evaluate(costs, &node.domain, most) {
                if evaluation.refutes() {
                    log.close(&combination);
                    return Ok(None);
                }
                node.bound = node.bound.max(evaluation.bound);
                let implied = evaluation.implied(&node.domain);
                if rules.fixing && status == Status::Optimal && !implied.is_empty() {
                    log.fix(&combination, &implied);
                    implied.into_iter().for_each(|(at, value)| node.domain.fix(at, value));
                }
            }
            if status != Status::Cutoff {
                return Ok(Some(status));
            }
            cutoff = f64::INFINITY;
        }
    }

    /// Adds cuts from the pool, or else from the oracle, and says whether there were any.
    fn separate(&mut self, point: &[f64], is_root: bool) -> Result<bool, Stop> {
        let solver = &mut *self.solver;
        let keep = knob("MEAN", 0.0);
        if is_root && keep > 0.0 {
            self.mean.resize(point.len(), knob("M0", 0.5));
            self.mean.iter_mut().zip(point).for_each(|(mean, value)| *mean = keep * *mean + (1.0 - keep) * value);
            self.oracle.separate(&self.mean)?.into_iter().for_each(|found| solver.learn(found, false));
        }
        let awake = knob("POOL", 2000.0) as usize + 4 * solver.relaxation.rows().len();
        if solver.pool.len() > awake + awake / 2 {
            solver.pool.trim(awake);
        }
        let before = solver.relaxation.rows().len();
        if solver.cut(point, solver.pool.suspects(point))
            <= if is_root { knob("RFEW", 1e9) } else { knob("FEW", 5.0) } as usize
        {
            let known = solver.pool.len();
            self.oracle.separate(point)?.into_iter().for_each(|found| solver.learn(found, false));
            solver.cut(point, known..solver.pool.len());
        }
        Ok(solver.relaxation.rows().len() > before)
    }

    /// Deals with a node whose relaxation gave the whole values `chosen`, or nothing of use.
    fn settle(
        &mut self,
        node: &Node,
        chosen: &[bool],
        most: u128,
        status: Status,
    ) -> Result<Next, Stop> {
        self.offer(chosen)?;
        if self.frontier.most() != Some(most) {
            return Ok(Next::Solve);
        }
        let solver = &mut *self.solver;
        let pool = &solver.pool;
        let broken: Vec<_> =
            (0..pool.len()).filter(|&at| !pool.row(at).is_met_by(chosen)).collect();
        let hopeless =
            broken.iter().map(|&at| pool.row(at)).find(|row| !row.can_be_met(&node.domain));
        let by_cost = Combination::of_costs();
        let is_too_dear =
            by_cost.evaluate(&solver.costs, &node.domain, most).is_some_and(|it| it.refutes());
        if let Some(reason) = hopeless.map(Combination::of_row).or(is_too_dear.then_some(by_cost)) {
            solver.log.close(&reason);
            return Ok(Next::Close);
        }
        let point: Vec<f64> = chosen.iter().map(|&value| f64::from(value)).collect();
        if status == Status::Optimal && solver.cut(&point, broken) > 0 {
            return Ok(Next::Solve);
        }
        // Floats cannot tell what is left apart, so it is enumerated. With nothing free, the
        // choice is all that is left, and it has been offered.
        let free = node.domain.free_variables().max_by_key(|&at| chosen[at]);
        Ok(free.map_or(Next::Close, Next::Split))
    }

    /// Takes a choice as the best solution if it is one. If it is cheap enough but is no
    /// solution, then afterwards it breaks a row that is awake.
    fn offer(&mut self, chosen: &[bool]) -> Result<bool, Stop> {
        let solver = &mut *self.solver;
        let cost = solver.costs.of(chosen);
        if self.frontier.most().is_none_or(|most| cost > most) {
            return Ok(false);
        }
        if (0..solver.pool.len()).any(|at| !solver.pool.row(at).is_met_by(chosen))
            || solver.pool.wake(|row| !row.is_met_by(chosen))
        {
            return Ok(true);
        }
        match self.oracle.judge(chosen)? {
            Judgement::Accept => self.frontier.accept(chosen, cost, false),
            Judgement::Enough => self.frontier.accept(chosen, cost, true),
            Judgement::Reject(broken) => {
                broken.into_iter().for_each(|constraint| solver.add(constraint));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Rounds a fractional point greedily, again after each rejection.
    fn guess(&mut self, point: &[f64]) -> Result<(), Stop> {
        if !self.solver.rules.heuristics {
            return Ok(());
        }
        let (mut chosen, prices) = self.rounding(point);
        for _ in 0..knob("REPAIRS", 5.0) as u32 {
            self.solver.watch.poll()?;
            match self.solver.complete(&chosen, &prices) {
                Some(completed) if self.offer(&completed)? => chosen = completed,
                _ => break,
            }
        }
        Ok(())
    }

    fn rounding(&self, point: &[f64]) -> (Vec<bool>, Vec<f64>) {
        let costs = self.solver.costs.floats().iter().zip(point);
        let prices: Vec<f64> = costs
            .map(|(cost, value)| cost / (value + knob("EPS", 0.01)).powi(knob("POW", 1.0) as i32))
            .collect();
        (point.iter().map(|&value| value > 0.9).collect(), prices)
    }

    /// Searches locally if that is due, for a share of the work that the simplex has done.
    fn walk(&mut self, point: &[f64]) -> Result<(), Stop> {
        let work = self.solver.relaxation.lp.work();
        if !self.solver.rules.heuristics || work < self.next_walk {
            return Ok(());
        }
        let done = work - self.first_work;
        self.next_walk = work + done / 2;
        let (start, prices) = self.rounding(point);
        let best = self.frontier.best().filter(|_| self.failed_walks % 2 == 1);
        let Some(start) = best.or_else(|| self.solver.complete(&start, &prices)) else {
            return Ok(());
        };
        let core = point
            .iter()
            .zip(&start)
            .map(|(&value, &chosen)| chosen || value > knob("CORE", 0.01))
            .collect();
        let mut walk = Walk::new(start, core, &self.solver.costs, work);
        let allowance = (done as f64 * knob("WALK", 0.15)
            / (1.0 + self.failed_walks as f64 * knob("DECAY", 0.5))) as u64;
        let mut until = allowance;
        self.failed_walks += 1;
        while let Some(most) = self.frontier.most().filter(|_| walk.work < until) {
            self.solver.watch.poll()?;
            if walk.advance(
                &self.solver.pool,
                &self.solver.costs,
                most,
                until.min(walk.work + (1 << 20)),
            ) {
                self.offer(&walk.chosen)?;
                walk.work += knob("OFFER", 1e4) as u64;
                if self.frontier.most() != Some(most) {
                    (until, self.failed_walks) = (walk.work + allowance, 0);
                }
            }
        }
super::spent(2, walk.work);
        Ok(())
    }

    /// The halves of a node. The last, which has the variable, is searched first.
    fn split(&mut self, node: &Node, variable: usize, value: f64) -> [Node; 2] {
        self.solver.log.branch(variable);
        [false, true].map(|side| {
            let mut domain = node.domain.clone();
            domain.fix(variable, side);
            Node { domain, split: Some((variable, value)), ..*node }
        })
    }
}

/// What to do with a node.
enum Next {
    Solve,
    Close,
    Split(usize),
}
