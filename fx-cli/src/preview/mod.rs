//! The previewer's window: its event loop, and the pacing of its frames.

mod clock;
mod control;
mod includes;
mod picture;
mod screen;
mod session;
mod stage;
mod ui;
mod watch;

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use crate::error::Error;
use crate::scene::SceneOptions;
use crate::terminal::{Terminal, one_line};
use screen::Screen;
use session::{Report, Session};
use ui::Interface;
use watch::Watch;

/// The time between frames, on a monitor that does not give its own.
const FRAME: Duration = Duration::from_micros(16_667);

/// Shows an effect until the window is closed.
pub(crate) fn run(
    file: &Path,
    options: SceneOptions,
    playing: bool,
    terminal: &mut Terminal<'_>,
) -> Result<(), Error> {
    let events = event_loop()?;
    let proxy = events.create_proxy();
    let watch = Watch::new(move || _ = proxy.send_event(()));
    let mut app = App {
        session: Session::new(file, options, playing, watch),
        interface: Interface::default(),
        screen: None,
        title: String::new(),
        wanted: Arc::default(),
        earliest: Instant::now(),
        period: FRAME,
        terminal,
        outcome: Ok(()),
    };
    events.run_app(&mut app).map_err(no_window)?;
    app.outcome
}

fn event_loop() -> Result<EventLoop<()>, Error> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        return Err(no_window("there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set"));
    }
    EventLoop::new().map_err(|error| {
        // winit begins with a place in its own source.
        let text = error.to_string();
        let cause = text.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
        no_window(format_args!("no display answers ({})", cause.map_or(&*text, |(_, cause)| cause)))
    })
}

fn no_window(cause: impl ToString) -> Error {
    Error::Window(cause.to_string())
}

struct App<'a, 'b> {
    session: Session,
    interface: Interface,
    screen: Option<Screen>,
    title: String,
    /// When the next frame is wanted, if one is. egui sets it too.
    wanted: Arc<Mutex<Option<Instant>>>,
    /// No frame begins before this.
    earliest: Instant,
    period: Duration,
    terminal: &'a mut Terminal<'b>,
    outcome: Result<(), Error>,
}

fn want_frame(wanted: &Mutex<Option<Instant>>, delay: Duration) {
    if let Ok(mut wanted) = wanted.lock() {
        *wanted = wanted.iter().copied().chain(Instant::now().checked_add(delay)).min();
    }
}

/// Takes out the events from the end of a click on, if its start is among them. A slider and an
/// effect both miss a click that begins and ends within one frame, as a tap does.
fn hold_back_release(events: &mut Vec<egui::Event>) -> Vec<egui::Event> {
    let find = |from, down| {
        (from..events.len())
            .find(|&at| matches!(events[at], egui::Event::PointerButton { pressed, .. } if pressed == down))
    };
    let release = find(0, true).and_then(|press| find(press, false));
    events.split_off(release.unwrap_or(events.len()))
}

impl App<'_, '_> {
    fn frame(&mut self) -> Result<(), Error> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        self.earliest = Instant::now() + self.period;
        let picture = screen.picture;
        let held = hold_back_release(&mut screen.egui.egui_winit.egui_input_mut().events);
        screen.egui.run(&screen.window, |ui| self.interface.show(ui, &mut self.session, picture));
        let changed = self.session.update();
        // If there is a new picture, the interface still describes the one before.
        if changed || !held.is_empty() {
            want_frame(&self.wanted, Duration::ZERO);
        }
        screen.egui.egui_winit.egui_input_mut().events.extend(held);
        screen.paint(self.session.picture().filter(|_| changed)).map_err(no_window)?;

        let title = format!("{} - fxnine", one_line(self.session.name()));
        if title != self.title {
            screen.window.set_title(&title);
            self.title = title;
        }
        for report in self.session.take_reports() {
            match report {
                Report::Event(text) => self.terminal.result(one_line(text)),
                Report::Warning(text) => self.terminal.warning(text),
                Report::Compiler(messages) => self.terminal.compiler_messages(&messages),
                Report::Failure(error) => self.terminal.error(&error),
            }
        }
        Ok(())
    }

    fn fail(&mut self, events: &ActiveEventLoop, error: Error) {
        self.outcome = Err(error);
        events.exit();
    }
}

impl ApplicationHandler for App<'_, '_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let screen = match Screen::open(events) {
            Ok(screen) => self.screen.insert(screen),
            Err(cause) => return self.fail(events, no_window(cause)),
        };
        let rate = screen.window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
        self.period = rate.and_then(|rate| Duration::from_secs(1000).checked_div(rate)).unwrap_or(FRAME);
        let wanted = Arc::clone(&self.wanted);
        screen.egui.egui_ctx.set_request_repaint_callback(move |request| want_frame(&wanted, request.delay));
        ui::set_theme(&screen.egui.egui_ctx);
        want_frame(&self.wanted, Duration::ZERO);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = &mut self.screen else { return };
        match &event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return events.exit(),
            WindowEvent::RedrawRequested => return self.frame().unwrap_or_else(|it| self.fail(events, it)),
            WindowEvent::DroppedFile(file) => self.session.open(file),
            _ => {}
        }
        if screen.egui.on_window_event(&screen.window, &event).repaint {
            want_frame(&self.wanted, Duration::ZERO);
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let now = Instant::now();
        if self.interface.wants_to_quit() {
            return events.exit();
        }
        if self.session.poll_files(now) {
            want_frame(&self.wanted, Duration::ZERO);
        }
        let mut wake = self.session.next_poll();
        if let (Some(screen), Ok(mut wanted)) = (&self.screen, self.wanted.lock()) {
            match wanted.map(|at| at.max(self.earliest)) {
                Some(at) if at <= now => {
                    *wanted = None;
                    screen.window.request_redraw();
                }
                Some(at) => wake = wake.min(at),
                None => {}
            }
        }
        events.set_control_flow(ControlFlow::WaitUntil(wake));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go while the display is still connected.
        self.screen = None;
    }
}
