//! Splitting a batch, and putting the results together again.

use super::*;

#[test]
fn shards_cover_the_work_once_and_the_same_way_everywhere() {
    let (here, there) = (Study::of(9), Study::of(12));
    let reversed: String =
        (1..=12).rev().map(|number| format!("problems/p{number}.ron ")).collect();
    let mut all = Vec::new();
    for shard in 1..=3 {
        let flags = format!("--shard {shard}/3 --out {shard}.jsonl");
        here.spp(&format!("batch problems {flags}"), 0);
        there.spp(&format!("batch {reversed} {flags}"), 0);
        let [ours, theirs] = [&here, &there].map(|study| study.lines(&format!("{shard}.jsonl")));
        assert!(ours.len() < 9 && ours.keys().all(|file| theirs.contains_key(file)));
        all.extend(ours.into_keys());
    }
    all.sort();
    assert_eq!(all, (1..=9).map(|number| format!("problems/p{number}.ron")).collect::<Vec<_>>());

    let summary = here.spp("summary 1.jsonl 2.jsonl 3.jsonl 1.jsonl --csv all.csv --strict", 0);
    assert_eq!([&summary["problems"], &summary["statuses"]["optimal"]], [9, 9]);
    assert_eq!(here.read("all.csv").lines().count(), 10);
}

#[test]
fn a_summary_prefers_the_line_that_decides() {
    let study = Study::new();
    study.write("problems/endless.ron", &endless());
    study.batch("");
    study.write("later/.keep", "");
    study.spp("batch problems --out later/out.jsonl --strategy enumerate --timeout 0.01", 0);
    assert_eq!(study.spp("summary out.jsonl later/out.jsonl --strict", 0)["problems"], 1);
}
