//! Any bytes, taken as a scenario and as a trace, are read or refused in one line.
#![no_main]

use std::io::Cursor;

use libfuzzer_sys::fuzz_target;
use tickpipe_wsi::Scenario;
use tickpipe_wsi::trace::Reader;

fuzz_target!(|bytes: &[u8]| {
    let scenario = Scenario::parse("fuzz", bytes).map(|scenario| scenario.refresh.to_string());
    let trace = Reader::new(Cursor::new(bytes.to_vec())).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let refusals =
        [scenario.err().map(|error| error.to_string()), trace.err().map(|error| error.to_string())];
    assert!(refusals.iter().flatten().all(|refusal| refusal.lines().count() == 1));
});
