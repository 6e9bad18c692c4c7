import django.db.models.deletion
from django.db import migrations, models

CURSORS = [("free", "Free"), ("extremum", "Extremum")]


class Migration(migrations.Migration):
    dependencies = [
        ("erp", "0001_initial"),
        ("recordings", "0002_joins"),
    ]

    operations = [
        migrations.AddField(
            model_name="epochs",
            name="interpolated",
            field=models.JSONField(default=list, help_text="Those of `scalp` that were bad."),
        ),
        migrations.AddField(
            model_name="protocol",
            name="condition_column",
            field=models.CharField(blank=True, max_length=100),
        ),
        migrations.AddField(
            model_name="protocol",
            name="contrast",
            field=models.JSONField(default=list, help_text="[a, b] for a minus b, or empty."),
        ),
        migrations.AddField(
            model_name="protocol",
            name="cursor",
            field=models.CharField(choices=CURSORS, default="extremum", max_length=10),
        ),
        # Stored studies keep the cursor that their scorers had; new ones get the free cursor.
        migrations.AlterField(
            model_name="protocol",
            name="cursor",
            field=models.CharField(choices=CURSORS, default="free", max_length=10),
        ),
        migrations.AddField(
            model_name="protocol",
            name="least_trials",
            field=models.PositiveIntegerField(default=0, help_text="Kept, in each condition."),
        ),
        migrations.AddField(
            model_name="protocol",
            name="least_trials_conditions",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="protocol",
            name="picked_conditions",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="protocol",
            name="picked_per_condition",
            field=models.PositiveIntegerField(help_text="A sample's size.", null=True),
        ),
        migrations.AddField(
            model_name="protocol",
            name="windows",
            field=models.JSONField(
                default=list, help_text="[{name, start_s, stop_s}] to measure in."
            ),
        ),
        migrations.AddField(
            model_name="subject",
            name="latencies_s",
            field=models.JSONField(default=dict, help_text="{peak: corrected starting latency}"),
        ),
        migrations.CreateModel(
            name="FurtherRecording",
            fields=[
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("offset_s", models.FloatField()),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="further_uses",
                        to="recordings.recording",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="further_recordings",
                        to="erp.subject",
                    ),
                ),
            ],
            options={
                "ordering": ["offset_s"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "recording"), name="one_use_per_subject"
                    )
                ],
            },
        ),
    ]
