//! Contenders side by side.

use crate::inputs::Input;
use crate::measure::medians;

/// Gives the seconds that it takes for one file.
pub struct Contender {
    pub name: &'static str,
    pub time: Box<dyn Fn(&str) -> f64>,
}

macro_rules! contender {
    ($name:expr, $parse:expr) => {
        $crate::table::Contender {
            name: $name,
            time: Box::new(move |source| $crate::measure::time(|| $parse(source))),
        }
    };
}

/// Each file gets a new arena, which is dropped with the tree.
macro_rules! in_arena {
    ($parse:expr) => {
        |source: &str| {
            let arena = bumpalo::Bump::new();
            assert!(std::hint::black_box($parse(source, &arena)).is_ok());
            arena
        }
    };
}

pub(crate) use {contender, in_arena};

/// The last column compares with the contender at the index `base`.
pub fn table(title: &str, inputs: &[Input], base: usize, contenders: &[Contender]) {
    if inputs.is_empty() {
        return;
    }
    let speeds = inputs.iter().map(|input| {
        let timings: Vec<_> = contenders
            .iter()
            .map(|contender| || input.files.iter().map(|file| (contender.time)(file)).sum())
            .collect();
        let timings: Vec<&dyn Fn() -> f64> = timings.iter().map(|timing| timing as _).collect();
        medians(&timings).into_iter().map(|seconds| input.bytes() as f64 / 1e6 / seconds).collect()
    });
    let speeds: Vec<Vec<f64>> = speeds.collect();
    println!(
        "| {title}, MB/s | {} | against {} |",
        inputs.iter().map(|input| input.name.as_str()).collect::<Vec<_>>().join(" | "),
        contenders[base].name
    );
    println!("|---|{}--:|", "--:|".repeat(inputs.len()));
    for (index, contender) in contenders.iter().enumerate() {
        let cells: Vec<_> = speeds
            .iter()
            .map(|speeds| format!("{:.*}", usize::from(speeds[index] < 10.0), speeds[index]))
            .collect();
        let mean = speeds
            .iter()
            .map(|speeds| speeds[index] / speeds[base])
            .product::<f64>()
            .powf(1.0 / inputs.len() as f64);
        println!(
            "| {} | {} | {} |",
            contender.name,
            cells.join(" | "),
            if index == base { String::new() } else { format!("{mean:.2}×") }
        );
    }
    println!();
}

/// Leaves out the files that a peer refuses. In the others, both must count the same top-level items.
pub fn agreed(
    inputs: &[Input],
    ours: fn(&str) -> usize,
    theirs: fn(&str) -> Option<Vec<usize>>,
) -> Vec<Input> {
    let keep = |file: &&String| {
        theirs(file)
            .inspect(|counts| assert!(counts.iter().all(|&count| count == ours(file))))
            .is_some()
    };
    let agreed = inputs.iter().map(|input| {
        let files: Vec<_> = input.files.iter().filter(keep).cloned().collect();
        Input {
            name: format!("{} ({} of {} files)", input.name, files.len(), input.files.len()),
            files,
        }
    });
    agreed.filter(|input| !input.files.is_empty()).collect()
}
