//! Any text, in every network format, gives a graph or an error.

#![no_main]

use nashlab_graphs::{Format, Network, diameter, lambda2};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let formats = Format::NAMES[..6].iter().map(|&(_, format)| Some(format));
    for format in formats.chain([None]) {
        if let Some(network) = Network::parse(text, "net", format).ok().filter(|network| network.graph().nodes() < 200) {
            let part = network.largest_component();
            assert!(diameter(part.graph()).is_some() && lambda2(part.graph()).unwrap() > 0.0);
        }
    }
});
