//! Which visual each config has.
//!
//! Programs pass visuals between processes that may run on different drivers, and GTK 3 even keeps its choice on the
//! root window. So every visual has a config, and that is the one nearest to what the server's own GLX says of it.

use crate::platform::config::{self, Config};
use crate::x11::{Server, Visual};

/// It orders configs by how well they stand in for `wanted`.
fn distance(config: &Config, wanted: &Config) -> impl Ord + use<> {
    let gap = |size: fn(&Config) -> i32| size(config).abs_diff(size(wanted));
    [
        gap(|config| config.double_buffered.into()),
        gap(|config| (config.samples > 0).into()),
        gap(|config| config.alpha_bits),
        gap(|config| config.stencil_bits),
        gap(|config| config.depth_bits),
        gap(|config| config.accumulation_bits),
        gap(|config| config.samples),
        gap(|config| config.srgb.into()),
    ]
}

/// First each visual with its own config, and then the configs that are left, each on a visual that it shares.
pub fn pair_with_configs(server: &Server, screen: usize) -> Vec<(Visual, Config)> {
    let (visuals, described) = (server.visuals(screen), server.glx_visuals(screen).unwrap_or_default());
    let configs: Vec<Config> = config::linear_and_srgb().collect();
    let nearest = |wanted: &Config| configs.iter().min_by_key(|config| distance(config, wanted));
    let own: Vec<(Visual, Config)> = visuals
        .into_iter()
        .map(|visual| (visual, *described.get(&visual.id).and_then(nearest).unwrap_or(&configs[0])))
        .collect();

    let mut pairs = own.clone();
    for first in server.distinct_visuals(screen) {
        let alike: Vec<&(Visual, Config)> = own.iter().filter(|(visual, _)| visual.kind() == first.kind()).collect();
        let is_translucent = first.depth == 32;
        let suited = configs.iter().filter(|config| !is_translucent || config.alpha_bits > 0);
        for config in suited.filter(|&config| alike.iter().all(|(_, taken)| taken != config)) {
            // Programs take the first of several equal visuals, so the last is the one to share.
            let host = alike.iter().rev().min_by_key(|(_, taken)| distance(taken, config));
            pairs.extend(host.map(|&&(visual, _)| (visual, *config)));
        }
    }
    pairs
}
