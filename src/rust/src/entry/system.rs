//! Entry points for what R cannot ask of the process or the disk by itself.

use crate::callback;
use crate::decode::Laws;
use crate::outcome::run;
use extendr_api::prelude::*;
use rcens_core::interrupt;
use std::fs::File;

#[extendr]
fn rs_set_adapter(adapter: Robj) {
    callback::ADAPTER.set(Some(Box::leak(Box::new(adapter))));
}

#[extendr]
fn rs_threads(wanted: f64) -> f64 {
    Laws::default().threads(wanted) as f64
}

// R cannot wait for a file to reach the disk. Some file systems cannot either, which is no fault.
#[extendr]
fn rs_flush_file(path: &[u8]) {
    if let Ok(path) = std::str::from_utf8(path) {
        let _ = File::options().write(true).open(path).and_then(|file| file.sync_all());
    }
}

// R counts steps between its own checks, however long each step takes.
#[extendr]
fn rs_check_interrupt() -> Robj {
    run(|| interrupt::check().map(Robj::from))
}

extendr_module! {
    mod system;
    fn rs_set_adapter;
    fn rs_threads;
    fn rs_flush_file;
    fn rs_check_interrupt;
}
