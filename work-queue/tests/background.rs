//! Background work on real threads, which the model checker replaces.

use std::sync::mpsc;
use std::time::Duration;

use work_queue::{Background, in_background, set_threads};

#[test]
fn a_worker_that_starts_the_spare_thread_takes_no_other_job_meanwhile() {
    set_threads(2);
    let workers = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (sender, answers) = mpsc::channel();
    workers.spawn(move || {
        let ask = move || sender.send(in_background(|| ())).unwrap();
        // This job is there for the taking, and needs the queue's lock too.
        rayon::spawn(ask.clone());
        ask();
    });
    let answer = || answers.recv_timeout(Duration::from_secs(60)).expect("it hangs");
    assert_eq!(answer(), Background::Started);
    assert_ne!(answer(), Background::NoThread);
}
