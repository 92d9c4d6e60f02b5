fn main() {
    // The loader unloads drivers when an instance is destroyed. Staying mapped keeps the code of a
    // device that was never destroyed, and our thread-local destructors, from vanishing under a thread.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
}
