//! Auricle's cost beside its peers, in one run. `cargo xtask bench [PART]...` sets up what it needs.

#[path = "../../tests/common/mod.rs"]
mod common;

mod convolver;
mod iem;
mod masters;
mod openal;
mod plugin;
mod scenes;
mod start_up;

fn main() {
    let parts: [(&str, fn()); 9] = [
        ("start-up", start_up::run),
        ("peers", plugin::against_peers),
        ("rooms", plugin::rooms),
        ("builds", plugin::against_another_build),
        ("engines", plugin::engines),
        ("scaling", plugin::scaling),
        ("convolver", convolver::run),
        ("scenes", scenes::run),
        ("masters", masters::run),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names = parts.map(|part| part.0);
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the parts are {names:?}");
    for (name, run) in
        parts.into_iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
    {
        println!("\n## {name}\n");
        run();
    }
}

/// Prints the head of a Markdown table.
fn table(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share) as usize]
}

fn seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = std::time::Instant::now();
    (work(), start.elapsed().as_secs_f64())
}
