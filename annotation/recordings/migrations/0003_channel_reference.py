from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = (("recordings", "0002_joins"),)

    operations = (
        migrations.AddField(
            model_name="channel",
            name="reference",
            field=models.CharField(blank=True, default="", max_length=20),
        ),
    )
