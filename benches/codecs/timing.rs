//! Times several pieces of work in turn, so that noise falls on all alike.

use std::time::{Duration, Instant};

const ROUNDS: usize = 41;
const BATCH: Duration = Duration::from_millis(2);

pub struct Sample {
    /// The median for one run.
    pub micros: f64,
    pub usage: argo_meter::Usage,
}

pub fn compare(work: &mut [&mut dyn FnMut()]) -> Vec<Sample> {
    let batch_of = |work: &mut &mut dyn FnMut()| {
        let start = Instant::now();
        std::iter::repeat_with(work).take_while(|()| start.elapsed() < BATCH).count() + 1
    };
    let batches: Vec<_> = work.iter_mut().map(batch_of).collect();
    let mut times = vec![Vec::new(); work.len()];
    for _ in 0..ROUNDS {
        for ((work, &runs), times) in work.iter_mut().zip(&batches).zip(&mut times) {
            // The first run refills the caches and the allocator's lists after the others' turns.
            work();
            let start = Instant::now();
            (0..runs).for_each(|_| work());
            times.push(start.elapsed().as_secs_f64() * 1e6 / runs as f64);
        }
    }
    let sample = |(work, mut times): (&mut &mut dyn FnMut(), Vec<f64>)| {
        times.sort_by(f64::total_cmp);
        work();
        Sample { micros: times[ROUNDS / 2], usage: argo_meter::measure(work).1 }
    };
    work.iter_mut().zip(times).map(sample).collect()
}
