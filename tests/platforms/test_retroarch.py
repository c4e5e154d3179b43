"""The libretro core in RetroArch, under xvfb-run. $BEAMTICK_SHOTS keeps the screenshots."""
import os
import shutil

from support.building import BUILD, DEMO, PROGRAMS, BuildTest
from support.command import run_json
from support.pictures import Picture

FRAMES = 30
SETTINGS = {
    "video_driver": "sdl2", "input_driver": "sdl2", "menu_driver": "rgui",
    "audio_driver": "null", "midi_driver": "null", "input_joypad_driver": "null",
    "video_gpu_screenshot": "false", "video_vsync": "false",
    "suspend_screensaver_enable": "false", "gamemode_enable": "false",
    "config_save_on_exit": "false", "global_core_options": "true",
    "libretro_directory": BUILD, "libretro_info_path": BUILD, "core_info_cache_enable": "false",
    "rewind_enable": "true", "rewind_buffer_size": "50000000",
}


class RetroArch(BuildTest):
    def arguments(self, **settings):
        options = self.write("options.cfg", b'beamtick_overlay = "enabled"\n')
        settings = {**SETTINGS, "core_options_path": options, **settings}
        self.write("r.cfg", "".join(f'{k} = "{v}"\n' for k, v in settings.items()).encode())
        return ["--config=r.cfg", f"--max-frames={FRAMES}", "--max-frames-ss",
                "--max-frames-ss-path=shot.png"]

    def variables(self):
        """RetroArch keeps to the scratch folder, and is on the Xvfb that the test is run under."""
        return {"HOME": str(self.folder), "XDG_CONFIG_HOME": str(self.folder),
                "SDL_RENDER_DRIVER": "software"}

    def assert_shows(self, program, frames):
        if "BEAMTICK_SHOTS" in os.environ:
            shutil.copy(self.folder / "shot.png",
                        f"{os.environ['BEAMTICK_SHOTS']}/{program.stem}.png")
        run_json(program, "--frames", frames, "--picture", self.folder / "command.png")
        shot, expected = Picture(self.folder / "shot.png"), Picture(self.folder / "command.png")
        self.assertEqual((shot.width, shot.height), (expected.width, expected.height))
        for y in range(0, shot.height, 7):
            self.assertTrue(shot.row(y) == expected.row(y), f"{program.name}, row {y}")

    def test_it_starts_as_the_guide_says(self):
        self.follow_guide("libretro", *self.arguments(), **self.variables())
        self.assert_shows(DEMO, FRAMES)

    def test_each_machine_runs_ahead(self):
        for program in PROGRAMS:
            self.call("retroarch", "-L", BUILD / "beamtick_libretro.so", program,
                      *self.arguments(run_ahead_enabled="true", run_ahead_frames=2,
                                      run_ahead_secondary_instance="false"), **self.variables())
            self.assert_shows(program, FRAMES + 2)
