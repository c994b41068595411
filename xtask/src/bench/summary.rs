//! What the measurements add up to.

use super::record::{self, PEER, Record, Verdict};

/// A speed-up counts only the problems on which the reference takes this many seconds or more.
const SLOW: f64 = 0.1;

pub fn print(records: &[Record]) {
    for (suite, records) in record::group(records, |record| &record.suite) {
        let solvers = record::group(records, |record| &record.solver);
        let peer = solvers.iter().find(|(name, _)| *name == PEER);
        let (first, first_records) = &solvers[0];
        for (name, records) in &solvers {
            print_counts(suite, name, records);
            if *name == PEER {
                continue;
            }
            if let Some((_, peer)) = peer {
                print_speed_up(name, records, "the peer", peer);
                print_differences(records, peer);
            }
            if name != first {
                print_speed_up(first, first_records, name, records);
            }
        }
    }
}

fn print_counts(suite: &str, solver: &str, records: &[&Record]) {
    let with = |verdict| records.iter().copied().filter(move |record| record.verdict == verdict);
    let decided = records.iter().filter(|record| record.is_decided()).count();
    let (wrong, skipped) = (with(Verdict::Wrong).count(), with(Verdict::Skipped).count());
    let peak = records.iter().map(|record| record.peak_bytes).max().unwrap_or(0) >> 20;
    println!(
        "\n{suite}, {solver}: {decided} of {} decided, {wrong} wrong, {skipped} skipped, \
        at most {peak} MiB",
        records.len()
    );
    print_list("wrong", with(Verdict::Wrong));
    if solver != PEER {
        print_list("answers for open rows", with(Verdict::New));
        print_list("undecided", with(Verdict::Undecided));
    }
}

fn print_differences(records: &[&Record], peer: &[&Record]) {
    let decided = || pairs(records, peer).filter(|(_, theirs)| theirs.is_decided());
    let missed = decided().filter(|(ours, _)| !ours.is_decided());
    print_list("decided only by the peer", missed.map(|(_, theirs)| theirs));
    let disputed =
        decided().filter(|(ours, theirs)| ours.is_decided() && ours.answer() != theirs.answer());
    print_list("answered otherwise by the peer", disputed.map(|(_, theirs)| theirs));
}

fn print_speed_up(name: &str, records: &[&Record], other: &str, reference: &[&Record]) {
    match speed_up(records, reference) {
        Some((factor, problems)) => println!(
            "  {name} is {factor:.2} times as fast as {other}: the geometric mean over the \
            {problems} that {other} decides in {SLOW} s or more"
        ),
        None => println!("  no speed-up for {name}: {other} decides none in {SLOW} s or more"),
    }
}

fn print_list<'a>(heading: &str, records: impl Iterator<Item = &'a Record>) {
    let lines: Vec<_> =
        records.map(|record| format!("{}: {}", record.problem, record.answer())).collect();
    if !lines.is_empty() {
        println!("  {heading} ({}):\n    {}", lines.len(), lines.join("\n    "));
    }
}

/// The geometric mean of the reference's time over ours, and the number of problems in it. One
/// that we leave undecided counts with the time that we spent on it, and never as a gain.
fn speed_up(records: &[&Record], reference: &[&Record]) -> Option<(f64, usize)> {
    let slow = pairs(records, reference)
        .filter(|(_, theirs)| theirs.is_decided() && theirs.seconds >= SLOW);
    let log_ratio = |(ours, theirs): (&Record, &Record)| {
        let log = (theirs.seconds / ours.seconds).ln();
        if ours.is_decided() { log } else { log.min(0.0) }
    };
    let logs: Vec<f64> = slow.map(log_ratio).collect();
    (!logs.is_empty()).then(|| ((logs.iter().sum::<f64>() / logs.len() as f64).exp(), logs.len()))
}

/// The two solvers' records for each problem that both have.
fn pairs<'a>(
    ours: &[&'a Record],
    theirs: &[&'a Record],
) -> impl Iterator<Item = (&'a Record, &'a Record)> {
    ours.iter()
        .filter_map(|&one| Some((one, *theirs.iter().find(|other| other.problem == one.problem)?)))
}

#[cfg(test)]
mod tests {
    use super::Verdict::*;
    use super::*;

    fn records(rows: [(f64, Verdict); 5]) -> Vec<Record> {
        let record = |(index, (seconds, verdict)): (usize, _)| Record {
            suite: String::new(),
            problem: index.to_string(),
            solver: String::new(),
            status: String::new(),
            cost: None,
            lower_bound: None,
            seconds,
            peak_bytes: 0,
            verdict,
            note: String::new(),
        };
        rows.into_iter().enumerate().map(record).collect()
    }

    #[test]
    fn the_speed_up_is_over_what_the_reference_decides_slowly() {
        let ours =
            records([(0.5, Right), (0.25, New), (0.001, Right), (0.1, Right), (0.1, Undecided)]);
        let peer =
            records([(2.0, Right), (4.0, New), (0.09, Right), (9.0, Undecided), (5.0, Right)]);
        let (factor, problems) = speed_up(&Vec::from_iter(&ours), &Vec::from_iter(&peer)).unwrap();
        assert_eq!(problems, 3);
        assert!((factor - 4.0).abs() < 1e-9, "the cube root of 4 * 16 * 1, not {factor}");
    }
}
