//! How long the workbench's page waits for an answer, beside a new process for the same work.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/server.rs"]
mod server;

use std::time::Instant;

use serde_json::{Value, json};

use self::server::Server;
use crate::support::{Bench, Measurement, compare};

const REQUESTS: usize = 101;

pub fn requests(bench: &Bench) {
    // A function, an application and its argument around 49 operands and their 48 operators.
    let operands: Vec<String> = (0..49).map(|at| if at % 2 == 0 { "x".into() } else { at.to_string() }).collect();
    let goal = format!("(lambda x: Int. {}) 7", operands.join(" + "));
    let derive = ["derive", "type", "-e", &goal];
    let right = bench.derivant(&[&derive[..], &["-f", "outline", "--no-fit", "--no-conditions"]].concat()).output;
    let server = Server::start(bench.folder(), &[]);
    let task = json!({"language": "lambda-plus", "system": "type", "goal": goal});
    for (work, text, outcome) in [
        ("serve: check a 100-step tree", right.clone(), "right"),
        ("serve: check it with a slip", right.replacen(" 25 : Int", " 25 : Bool", 1), "wrong"),
    ] {
        let (ours, marked) = time(&server, "mark", &json!({"task": task, "text": text}));
        assert_eq!((marked["marks"].as_array().map(Vec::len), marked["outcome"].as_str()), (Some(100), Some(outcome)));
        bench.write("answer.txt", &text);
        let process = bench.measure(env!("CARGO_BIN_EXE_derivant"), &["check", "type", "answer.txt", "--goal", &goal]);
        compare(work, &ours, "`derivant check`", process.as_ref());
    }
    let (ours, _) = time(&server, "derive", &json!({"language": "lambda-plus", "system": "type", "program": goal}));
    let process = bench.derivant(&[&derive[..], &["-f", "html"]].concat());
    compare("serve: derive and draw it", &ours, "`derivant derive`", Some(&process));
}

/// The median time from connecting to having read the answer, and the answer.
fn time(server: &Server, route: &str, request: &Value) -> (Measurement, Value) {
    let answer = server.ask(route, request);
    let once = |_| {
        let start = Instant::now();
        server.ask(route, request);
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..REQUESTS).map(once).collect();
    times.sort_by(f64::total_cmp);
    (Measurement { seconds: times[REQUESTS / 2], megabytes: None, code: None, output: String::new() }, answer)
}
