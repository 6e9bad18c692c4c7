from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules

from annotation.core import lookups


class CoreConfig(AppConfig):
    name = "annotation.core"

    def ready(self) -> None:
        lookups.register()
        autodiscover_modules("registrations")
