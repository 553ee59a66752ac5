// The profile's user.js. First, what is tested: the compositor on OpenGL ES through EGL, with nothing to fall back to.
user_pref("gfx.x11-egl.force-enabled", true);
user_pref("gfx.egl.prefer-gles.enabled", true);
user_pref("gfx.webrender.all", true);
user_pref("gfx.webrender.fallback.software", false);
user_pref("webgl.force-enabled", true);

// The page prints the renderer's real name.
user_pref("webgl.sanitize-unmasked-renderer", false);
user_pref("devtools.console.stdout.content", true);

// A new profile shows nothing over the page.
user_pref("browser.aboutwelcome.enabled", false);
user_pref("browser.preonboarding.enabled", false);
user_pref("browser.shell.checkDefaultBrowser", false);
user_pref("browser.startup.homepage_override.mstone", "ignore");
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("security.sandbox.warn_unprivileged_namespaces", false);
user_pref("termsofuse.bypassNotification", true);
