"""What QGIS calls to load and unload Sektor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication

from .provider import SektorProvider

if TYPE_CHECKING:
    from .panel.launcher import Launcher


class SektorPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: SektorProvider | None = None
        self.launcher: Launcher | None = None
        self._actions: list[Any] = []

    def initProcessing(self) -> None:
        registry = QgsApplication.processingRegistry()
        if registry.providerById("sektor") is None:
            self.provider = SektorProvider()
            registry.addProvider(self.provider)
            self.provider.load_models()
            self.provider.algorithmsLoaded.emit()  # so that the toolbox lists them

    def initGui(self) -> None:
        self.initProcessing()
        from .display.designer import add_actions
        from .panel.launcher import Launcher

        self._actions = add_actions()
        self.launcher = Launcher(self.iface)

    def unload(self) -> None:
        if self.launcher is not None:  # first, since its run needs the provider
            self.launcher.unload()
        if self._actions:
            from .display.designer import remove_actions

            remove_actions(self._actions)
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider, self.launcher, self._actions = None, None, []
