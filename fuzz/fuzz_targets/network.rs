//! Any text, in every network format, gives a graph or an error.

#![no_main]

use nashlab_graphs::{Column, Format, Network, ReadOptions, diameter, lambda2};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let formats = Format::NAMES
        .iter()
        .filter(|(name, format)| format.name() == *name);
    let mut all = vec![ReadOptions::default(); 5];
all[0].header = Some(true);
all[1].header = Some(false);
all[2].skip = 1;
    all[3].columns = Some([Column::Named("a".to_owned()), Column::Numbered(3)]);
    all.extend(formats.map(|&(_, format)| {
        let mut options = ReadOptions::default();
        options.format = Some(format);
        options
    }));
    for options in &all {
        if let Some(network) = Network::read(text, "net", options)
            .ok()
            .filter(|network| network.graph().nodes() < 200)
        {
            let part = network.largest_component();
            assert!(diameter(part.graph()).is_some() && lambda2(part.graph()).unwrap() > 0.0);
        }
    }
});
