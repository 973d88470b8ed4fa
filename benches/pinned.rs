//! Runs the pinned workloads that the arguments name, or all. Under callgrind that counts their instructions.

#[path = "../tests/library/pinned/workloads.rs"]
mod workloads;

fn main() {
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    println!("{}", workloads::HEADER);
    for workload in workloads::WORKLOADS {
        if names.is_empty() || names.iter().any(|name| name == workload.0) {
            println!("{}", workloads::figures(workload));
        }
    }
}
