//! Link options for the plugin.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Rust's standard library leaves a destructor on each host thread that calls into the plugin. If the
    // library were unmapped before such a thread ended, the host would crash.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux" || system.ends_with("bsd")) {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
