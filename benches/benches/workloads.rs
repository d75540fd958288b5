//! The time of each workload, with its throughput in characters or other units.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn time(criterion: &mut Criterion) {
    for mut workload in dvitrip_benches::workloads() {
        let mut group = criterion.benchmark_group(workload.name);
        group.throughput(Throughput::Elements(workload.count));
        group.bench_function(format!("{} {}s", workload.count, workload.unit), |bencher| {
            bencher.iter(&mut workload.run)
        });
        group.finish();
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(30)
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(1));
    targets = time
}
criterion_main!(benches);
