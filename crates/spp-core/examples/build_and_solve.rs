//! Builds a problem in code, solves it, verifies the proof and says why each check is needed.
//!
//! Run it with `cargo run -p spp-core --example build_and_solve`.

use std::error::Error;
use std::time::Duration;

use spp_core::{
    Claim, Cost, Event, NetBuilder, Options, Problem, ProblemBuilder, Query, Solution, Verdict,
    explain, solve, verify,
};

/// Any number of users may sign in. One opens the vault with a code, or two open it together.
fn vault() -> Result<Problem, Box<dyn Error>> {
    let mut net = NetBuilder::new();
    let outside = net.place("outside", 1)?;
    let inside = net.place("inside", 0)?;
    let vault = net.place("vault", 0)?;
    net.open(outside)?;
    net.transition("sign_in", None, &[(outside, 1)], &[(inside, 1)])?;
    net.transition("enter_code", None, &[(inside, 1)], &[(vault, 1)])?;
    net.transition("turn_both_keys", None, &[(inside, 2)], &[(vault, 1)])?;

    let mut problem = ProblemBuilder::new(net.build());
    problem.event(Event::new("sign_in"))?;
    problem.event(Event::new("enter_code").with_cost("2.5".parse::<Cost>()?).with_clearance(2))?;
    problem.event(Event::new("turn_both_keys").with_cost(4).with_clearance(2))?;
    problem.secret(vault, 2)?;
    Ok(problem.build()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let problem = vault()?;
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(10));
    options.certify = true;

    let answer = solve(&problem, &Query::default(), &options)?;
    let Solution::Optimal { policy, .. } = answer.outcome else {
        return Err(format!("no optimal policy: {:?}", answer.outcome).into());
    };
    println!("The optimal policy costs {}.", problem.cost(&policy));

    let certificate = answer.certificate.ok_or("no certificate was asked for")??;
    if let Claim::Optimal { .. } = verify(&problem, &certificate)? {
        println!("The certificate proves that no valid policy is cheaper.");
    }

    for (event, verdict) in explain(&problem, &policy, &options)?.events {
        if let Verdict::Invalid(attack) = verdict {
            let steps = attack.run().transitions().map(|key| problem.net().transition(key).id());
            let steps = steps.collect::<Vec<_>>().join(", ");
            println!(
                "Without a check on {}, this is an attack: {steps}",
                problem.event(event).name
            );
        }
    }
    Ok(())
}
